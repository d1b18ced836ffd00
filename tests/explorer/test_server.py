"""The explorer's server, on its own loopback port."""

import http.client
import json
import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest
from browsing import explorer

import zoo
from zoo.explorer.replies import view
from zoo.explorer.sources import Opened, open_for_the_page
from zoo.runtime.interrupts import UnwantedError, cancelled_by


@pytest.fixture
def address(address):
    return urlsplit(address)


def get(address, path, headers=None, token=None, **state):
    connection = http.client.HTTPConnection(address.netloc, timeout=100)
    query = address.query if token is None else urlencode({"token": token})
    connection.request("GET", f"{path}?{query}&{urlencode(state)}", headers=headers or {})
    response = connection.getresponse()
    return response.status, response.read()


@pytest.mark.parametrize("path", ["/", "/view", "/chance", "/download/svg"])
def test_it_needs_the_token_and_its_own_host_and_origin(address, path):
    assert address.hostname == "127.0.0.1"
    assert get(address, path, {"Origin": f"http://{address.netloc}"})[0] == 200
    for token in ("", "wrong", "\N{SNOWMAN}"):
        assert get(address, path, token=token)[0] == 403
    for header in (
        {"Host": f"example.org:{address.port}"},
        {"Origin": "http://example.org"},
        {"Origin": "null"},
    ):
        assert get(address, path, header)[0] == 403


@pytest.mark.parametrize(
    "state",
    [
        {"model": "c.toml"},
        {"model": "d.h5"},
        {"model": "arak", "start": "start.csv"},
        {"nu_h": "start.csv"},
        {"boundary": "c.toml"},
        {"creations": "start.csv"},
        {"plugin": "p.py"},
        {"model": "arak", "start": "left@1"},
        {"model": "arak", "extra": "start.csv"},
        {"system": 'extra = "start.csv"\n[species]\nleft = 1'},
        {"system": 'model = "c.toml"'},
        {"system": 'start = "start.csv"\n[species]\nleft = 1'},
        {"system": 'boundary = "start.csv"\n[species]\nleft = 1'},
    ],
)
def test_no_request_names_a_file(address, state):
    for path in ("/view", "/chance", "/download/h5"):
        reply = json.loads(get(address, path, **state)[1])
        assert ("error" in reply, "view" in reply) == (True, False)


def test_a_large_job_gets_a_command_unless_that_would_refuse_it_too(address):
    reply = json.loads(get(address, "/view", model="0,1,1,0,0,0,0,0", size=100)[1])
    assert ("for the command too" in reply["error"][0], "instead" in reply) == (True, False)
    reply = json.loads(get(address, "/view", model="cbmc", size=2000, mark="all")[1])
    assert (
        reply["instead"] == "zoo sample cbmc --size 2000 --seed 1 --nu-h 1 --nu-v 1 -o cbmc-1.png"
    )
    assert "view" in json.loads(get(address, "/view", model="cbmc")[1])


def test_a_newer_request_cancels_an_older_one(address):
    crossings = {"model": "0,0,0,0,0,0,0,0", "size": 30_000, "stationary": "no"}
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(get, address, "/view", **crossings)
        while not slow.done():
            get(address, "/view", size=1)
            time.sleep(0.05)
    assert json.loads(slow.result()[1])["replaced"]


def test_a_request_cancels_none_of_another_tab(address):
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(get, address, "/view", size=120, tab="one")
        while not slow.done():
            get(address, "/view", size=1, tab="another")
    assert "view" in json.loads(slow.result()[1])


@pytest.mark.parametrize("model", ["cbmc", "arak"])
def test_each_engine_can_be_cancelled(model):
    (event := threading.Event()).set()
    with pytest.raises(UnwantedError), cancelled_by(event):
        view({}, Opened(model))


def test_the_port_and_the_end(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "in use" in cli(f"explore --no-browser --port {port}", status=2).err
    with explorer("--port", port) as (printed, process):
        assert get(urlsplit(printed), "/")[0] == 200
        process.send_signal(signal.SIGINT)
        assert (urlsplit(printed).port, process.wait(30)) == (port, 130)
    assert "unknown model" in cli("explore cbmx", status=2).err


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_during_a_download_leaves_nothing(monkeypatch, capfd, stop):
    (folder := Path("temporary").resolve()).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    with explorer() as (printed, process), ThreadPoolExecutor(1) as pool:
        download = pool.submit(get, urlsplit(printed), "/download/png", model="cbmc", size=300)
        while not (download.done() or list(folder.rglob("*.png"))):
            time.sleep(0.01)
        assert not download.done()
        process.send_signal(stop)
        assert process.wait(30) == 128 + stop
    assert list(folder.iterdir()) == []
    assert "Traceback" not in capfd.readouterr().err


def test_it_opens_on_a_stationary_model():
    assert zoo.show(open_for_the_page(None).model).stationary
