import csv
import functools
import hashlib
import http.server
import threading

import pytest

from coupler import InputError, _data


def test_the_registry_pins_only_unaltered_originals(data):
    """Each address and checksum is the one recorded for the real file."""
    with (data / "sources.csv").open() as file:
        sources = {row["file"]: row for row in csv.DictReader(file)}
    for one in _data.catalogue():
        row = sources[one.name]
        assert (row["kind"], row["sha256"]) == ("original", one.sha256)
        assert f"/{row['repository']}/{row['commit']}/" in one.url
        assert one.credit


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A registry of one good and one altered file, on a loopback server."""
    (tmp_path / "file").write_bytes(b"fish")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    server = http.server.HTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}/file"
    files = [
        _data.DataFile(f"set/{name}", 4, hashlib.sha256(content).hexdigest(), url, "A maker")
        for name, content in (("good", b"fish"), ("altered", b"fowl"))
    ]
    monkeypatch.setattr(_data, "catalogue", lambda: files)
    monkeypatch.delenv("COUPLER_DATA", raising=False)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("COUPLER_CACHE", str(tmp_path / "cache"))
    yield files
    server.shutdown()
    server.server_close()


def test_a_file_is_fetched_once(served, cli, tmp_path):
    """The second time, the server need not have it."""
    assert cli("data", "fetch", "set/good").exit_code == 0
    (tmp_path / "file").unlink()
    assert _data.fetch(served[0]).read_bytes() == b"fish"
    assert [line.split()[3] for line in cli("data", "list").stdout.splitlines()[:2]] == [
        "here",
        "absent",
    ]


def test_an_altered_file_is_refused_and_not_kept(served):
    """The checksum decides."""
    with pytest.raises(InputError, match="checksum differs"):
        _data.fetch(served[1])
    assert not served[1].path.exists()


def test_a_data_folder_turns_downloads_off(served, monkeypatch, tmp_path):
    """The error says which file it lacks."""
    monkeypatch.setenv("COUPLER_DATA", str(tmp_path))
    with pytest.raises(InputError, match="turns downloads off"):
        _data.fetch(served[0])


def test_a_file_that_is_made_in_r_says_how(served):
    """No address has it, so nothing is asked for."""
    with pytest.raises(InputError, match="Write the table NS_par"):
        _data.fetch(*_data.matching("lemans/species.csv"))
