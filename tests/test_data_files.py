"""Finding and downloading other people's files, against a server on this machine."""

import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import plantcap_lite as pc
from plantcap_lite.datasets import files

CONTENT = b"1 0 1\n"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A folder whose counts.txt is the only known source."""
    folder = tmp_path / "server"
    folder.mkdir()
    (folder / "counts.txt").write_bytes(CONTENT)
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder))
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    source = (
        f"http://127.0.0.1:{server.server_port}/counts.txt",
        hashlib.sha256(CONTENT).hexdigest(),
    )
    monkeypatch.setattr(files, "SOURCES", {"counts.txt": source})
    monkeypatch.setattr(files, "_cache", lambda: tmp_path / "cache")
    monkeypatch.delenv("PLANTCAP_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield folder
    server.shutdown()
    server.server_close()


def test_a_download_is_cached(served):
    assert files.find("counts.txt") is None
    assert files.fetch("counts.txt").read_bytes() == CONTENT
    (served / "counts.txt").unlink()
    assert files.fetch("counts.txt").read_bytes() == CONTENT


def test_a_bad_download_is_refused_and_not_kept(served):
    (served / "counts.txt").write_bytes(b"something else")
    with pytest.raises(pc.InputError, match="SHA256"):
        files.fetch("counts.txt")
    (served / "counts.txt").unlink()
    with pytest.raises(pc.InputError, match="404.*PLANTCAP_DATA"):
        files.fetch("counts.txt")
    assert files.find("counts.txt") is None


def test_the_named_folder_comes_first_and_is_checked(served, monkeypatch):
    monkeypatch.setenv("PLANTCAP_DATA", str(served))
    assert files.fetch("counts.txt") == served / "counts.txt"
    (served / "counts.txt").write_bytes(b"edited")
    with pytest.raises(pc.InputError, match="not the published file"):
        files.fetch("counts.txt")
    assert (served / "counts.txt").read_bytes() == b"edited"
