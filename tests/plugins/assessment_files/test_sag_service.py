"""The ICES SAG web service, played by a server on the loopback interface.

The methods, and the fields of StockList, are those that icesSAG uses (R/StockList.R,
R/findAssessmentKey.R and R/StockDownload.R). A row of StockDownload has the columns of the
database's export, StockAssessmentGraphs.csv. No recorded reply was at hand.
"""

import datetime
import http.server
import json
import threading
import urllib.parse

import pytest

import coupler
from coupler import InputError
from coupler_assessment_files import AssessmentTable, _sag

NOW = datetime.date.today().year
FIELDS = ("AssessmentKey", "StockKeyLabel", "AssessmentYear", "Purpose", "Status")
STOCKS = [
    dict(zip(FIELDS, values, strict=True))
    for values in [
        (1, "san.sa.1r", NOW - 2, "Advice", "Published"),
        (2, "san.sa.1r", NOW - 1, "Advice", "Published"),
        (3, "san.sa.1r", NOW - 1, "Replaced", "Published"),
        (4, "san.sa.2r", NOW, "Advice", "Published"),
        (5, "san.sa.1r", NOW, "Advice", "Not Published"),
    ]
]
VALUES = {
    ("1", "ssb", 1990): 200,
    ("1", "tsb", 1990): 900.125,
    ("1", "recruits", 1990): 5000,
    ("1", "f", 1990): 0.5,
    ("1", "catch", 1990): 40,
    ("1", "landings", 1990): 40,
}


class Handler(http.server.BaseHTTPRequestHandler):
    """Answers with each of the server's `faults` in turn, and then properly."""

    def do_GET(self):
        self.server.asked.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "silence":
            self.server.finished.wait(10)
            return
        reply = json.dumps(self.reply()).encode()
        body = fault if isinstance(fault, bytes) else self.server.spelling(reply)
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:20] if fault == "cut" else body)

    def reply(self):
        address = urllib.parse.urlsplit(self.path)
        query = dict(urllib.parse.parse_qsl(address.query))
        if address.path == "/api/StockList":
            return [one for one in STOCKS if one["AssessmentYear"] == int(query["year"])]
        assert address.path == "/api/StockDownload"
        size = 100 * int(query["assessmentKey"])
        return [
            {"Year": 1990, "Recruitment": "5", "UnitOfRecruitment": "thousands"}
            | {"Low_StockSize": size / 2, "StockSize": size, "High_StockSize": size * 2}
            | {"StockSizeDescription": "SSB", "StockSizeUnits": "tonnes", "TBiomass": 900.125}
            | {"FishingPressure": 0.5, "FishingPressureDescription": "F"}
            | {"Catches": None, "Landings": 40, "CatchesLadingsUnits": "tonnes"}
            | {"ConfidenceIntervalDefinition": "90%"}
        ]

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("COUPLER_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(_sag, "_FIRST_PAUSE", 0)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.faults, server.spelling = [], [], bytes
        server.finished = threading.Event()
        address = f"http://127.0.0.1:{server.server_port}/api/"
        server.settings = lambda sag="san.sa.1r", **service: {
            "sag": sag,
            "area": 1,
            "service": {"address": address, **service},
        }
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.finished.set()
        server.shutdown()


@pytest.mark.parametrize("spelling", [bytes, bytes.lower])
def test_the_latest_advice_is_fetched_once(observe, server, spelling):
    """Whatever the letter case. A second run asks nothing, but its phase is computed again."""
    server.spelling = spelling
    assert observe(**server.settings()) == observe(**server.settings()) == VALUES
    assert server.asked == [
        f"/api/StockList?year={NOW}&fishStock=san.sa.1r",
        f"/api/StockList?year={NOW - 1}&fishStock=san.sa.1r",
        "/api/StockDownload?assessmentKey=2",
    ]
    assert not coupler.build(AssessmentTable, **server.settings()).cacheable


def test_the_interval_is_that_of_the_reply(observe, server):
    """Half to double is 1.645 deviations each way: sqrt(exp((ln 2 / 1.645)²) - 1)."""
    cvs = observe(field="cv", **server.settings())
    assert cvs == pytest.approx({("1", "ssb", 1990): 0.4408}, abs=1e-4)


def test_an_earlier_assessment_can_be_asked_for(observe, server):
    """Its key is looked up by year."""
    assert observe(**server.settings(), assessment_year=NOW - 2)["1", "ssb", 1990] == 100


@pytest.mark.parametrize("fault", [503, b"", b"<html>busy</html>", "cut"])
def test_a_passing_failure_is_tried_again(observe, server, fault):
    """Two failures are within the default of two retries."""
    server.faults = [fault, fault]
    assert observe(**server.settings()) == VALUES


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ([500] * 3, "answered with the error 500"),
        ([404], "answered with the error 404"),
        ([b""] * 3, "gave an empty reply"),
        ([b'{"message": "no"}'] * 3, "gave an unexpected reply"),
        ([b"[]"] * (NOW - 2013), "has no assessment to give"),
        ([None, None, b"[]"], "has no assessment to give"),
    ],
)
def test_a_lasting_failure_is_an_error_and_is_not_kept(observe, server, faults, message):
    """Once the service is well again, the next run works."""
    server.faults = list(faults)
    with pytest.raises(InputError, match=message):
        observe(**server.settings())
    assert len(server.asked) == len(faults)
    assert observe(**server.settings()) == VALUES


def test_a_silent_service_is_given_up_on(observe, server):
    """The wait ends at the time-out."""
    server.faults = ["silence"]
    with pytest.raises(InputError, match=r"no whole reply in 0\.05 s"):
        observe(**server.settings(timeout=0.05, retries=0))


def test_an_old_reply_serves_with_a_warning_when_the_service_fails(server):
    """It is asked for again first."""
    table = coupler.build(AssessmentTable, **server.settings(keep_days=0, retries=0))
    fresh = table.prepare().years[1990][0].tolist()
    server.faults = [500, 500]
    with pytest.warns(UserWarning, match="error 500, so its reply from 0 days ago is used"):
        assert table.prepare().years[1990][0].tolist() == fresh
