"""The explorer behind a forwarded port or a proxy, both on this machine's loopback."""

import contextlib
import http.client
import select
import socket
import socketserver
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
from browsing import chromium, explorer, settled

from zoo.explorer.address import parse_address

PREFIX = "/user/a%40b/proxy/8000"


def get(port, path, headers=()):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=100)) as link:
        link.request("GET", path, headers=dict(headers))
        response = link.getresponse()
        return response.status, response.read(), response.getheaders()


class Forwarder(socketserver.BaseRequestHandler):
    """As ssh -L."""

    def handle(self):
        with socket.create_connection(("127.0.0.1", self.server.target)) as far:
            other = {far: self.request, self.request: far}
            while data := (ready := select.select(list(other), [], [])[0][0]).recv(1 << 16):
                other[ready].sendall(data)


class Proxy(BaseHTTPRequestHandler):
    """It takes its prefix off and passes Host on, as jupyter-server-proxy does."""

    def passed_on(self):
        return self.path.removeprefix(PREFIX), self.headers.items()

    def do_GET(self):
        if not self.path.startswith(f"{PREFIX}/"):
            self.send_error(404)
            return
        status, body, headers = get(self.server.target, *self.passed_on())
        self.send_response_only(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)


class OtherProxy(Proxy):
    """It keeps its prefix, and puts the server's own Host."""

    def passed_on(self):
        return self.path, [pair for pair in self.headers.items() if pair[0] != "Host"]


@contextlib.contextmanager
def relayed(handler, path):
    """Gives the printed address, the relay's port and the server's. With no path, no --address."""
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as relay:
        with socket.create_server(("127.0.0.1", 0)) as free:
            relay.target = free.getsockname()[1]
        threading.Thread(target=relay.serve_forever, args=[0.01], daemon=True).start()
        port = relay.server_port
        told = [] if path is None else ["--address", f"http://127.0.0.1:{port}{path}"]
        try:
            with explorer("--port", relay.target, *told) as (printed, _):
                yield printed, port, relay.target
        finally:
            relay.shutdown()


def test_a_forwarded_port_is_refused_with_the_remedy():
    with relayed(Forwarder, None) as (printed, port, _):
        status, text, _ = get(port, f"/?{urlsplit(printed).query}")
    assert (status, b"--address" in text) == (403, True)


@pytest.mark.parametrize(
    ("relay", "path"), [(Forwarder, ""), (Proxy, PREFIX), (OtherProxy, PREFIX)]
)
def test_the_address_works_and_still_needs_its_token(relay, path):
    with relayed(relay, path) as (printed, port, own_port):
        origin, query = f"http://127.0.0.1:{port}", urlsplit(printed).query
        assert printed.startswith(f"{origin}{path}/?token=")
        for page in ("/", "/view", "/download/svg"):
            assert get(port, f"{path}{page}?{query}", {"Origin": origin})[0] == 200
            assert get(port, f"{path}{page}?token=wrong")[0] == 403
            assert get(port, f"{path}{page}?{query}", {"Origin": "http://example.org"})[0] == 403
        assert get(own_port, f"/?{query}")[0] == 200
        assert get(own_port, f"/?{query}", {"Host": "example.org"})[0] == 403


def test_the_page_draws_and_downloads_under_a_prefix(program):
    program("chromium")
    with relayed(Proxy, f"{PREFIX}/") as (printed, _, _), chromium() as browser:
        page, replies = browser.new_page(), []
        page.on("response", lambda reply: replies.append((urlsplit(reply.url).path, reply.status)))
        page.goto(printed)
        with settled(page).expect_download(timeout=90_000) as download:
            page.click("#download")
        assert b"<svg" in download.value.path().read_bytes()
    assert {(f"{PREFIX}/{path}", 200) for path in ("", "view", "download/svg")} <= set(replies)


@pytest.mark.parametrize(
    ("url", "origin", "path"),
    [
        ("HTTPS://Hub.Example:443/User/x/", "https://hub.example", "/User/x"),
        ("http://[::1]:9000", "http://[::1]:9000", ""),
        ("https://hub.example:80/", "https://hub.example:80", ""),
    ],
)
def test_an_address_is_as_a_browser_sends_it(url, origin, path):
    assert (parse_address(url).origin, parse_address(url).path) == (origin, path)


@pytest.mark.parametrize(
    "url", ["", "localhost:9000", "ftp://a", "http://a:99999", "http://a/?token=1", "http://u:p@a"]
)
def test_a_bad_address(cli, url):
    assert "must be like" in cli("explore --no-browser --address", url, status=2).err
