"""The ICES SAG web service, played by a server on the loopback interface."""

import http.server
import json
import threading
import urllib.parse

import pytest

import coupler
from coupler import InputError
from coupler_assessment_files import AssessmentTable, _sag

STOCKS = [
    {"AssessmentKey": key, "StockKeyLabel": stock, "AssessmentYear": year, "Purpose": purpose}
    for key, stock, year, purpose in [
        (1, "san.sa.1r", 2021, "Advice"),
        (2, "san.sa.1r", 2022, "Advice"),
        (3, "san.sa.1r", 2022, "Replaced"),
        (4, "san.sa.1rb", 2023, "Advice"),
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
        if address.path == "/api/StockList":
            return STOCKS
        key = int(urllib.parse.parse_qs(address.query)["assessmentKey"][0])
        line = {"Year": 1990, "Recruitment": 5, "SSB": 100 * key, "TBiomass": 900.125, "F": 0.5}
        return {
            "UnitOfRecruitment": "thousands",
            "Lines": [line | {"Catches": None, "Landings": 40}],
        }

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
        "/api/StockList?year=0&fishStock=san.sa.1r",
        "/api/SummaryTable?assessmentKey=2",
    ]
    assert not coupler.build(AssessmentTable, **server.settings()).cacheable


def test_an_earlier_assessment_can_be_asked_for(observe, server):
    """Its key is looked up by year."""
    assert observe(**server.settings(), assessment_year=2021)["1", "ssb", 1990] == 100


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
        ([b"[]"], "has no assessment to give"),
        ([None, b'{"Lines": []}'], "has no assessment to give"),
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
