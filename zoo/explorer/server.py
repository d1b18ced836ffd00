"""A server for one user on this machine."""

import contextlib
import json
import os
import secrets
import shutil
import socket
import tempfile
import threading
from collections.abc import Callable, Iterator
from importlib.resources import files
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from zoo.explorer import replies
from zoo.explorer.address import Address, parse_address
from zoo.explorer.sources import Opened
from zoo.pictures.html import page_text
from zoo.pictures.notation import message
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note
from zoo.runtime.interrupts import Interrupted, UnwantedError, cancelled_by

HOST = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class _Latest:
    """Runs jobs of one kind. Each cancels the one before it from the same tab."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._unwanted: dict[str, threading.Event] = {}

    def cancel(self, tab: str) -> None:
        if earlier := self._unwanted.get(tab):
            earlier.set()

    def reply(self, tab: str, job: Callable[[], Response]) -> Response:
        with self._lock:
            self.cancel(tab)
            self._unwanted[tab] = own = threading.Event()
        try:
            with cancelled_by(own):
                return job()
        except UnwantedError:
            return _json({"error": ["A newer request took the place of this."], "replaced": True})
        except Interrupted:
            return _json({"error": ["The server was stopped."]})
        except (ZooError, OSError) as error:
            return _json({"error": message(str(error))})
        finally:
            with self._lock:
                if self._unwanted.get(tab) is own:
                    del self._unwanted[tab]


def _json(content: object) -> Response:
    """A refusal is an answer like any other, for the page to show."""
    return Response(
        json.dumps(content, allow_nan=False), media_type="application/json", headers=_HEADERS
    )


def _application(opened: Opened, scratch: Path) -> ASGIApp:
    pictures, chances, downloads = _Latest(), _Latest(), _Latest()
    text = page_text("explorer", replies.opening(opened), files("zoo.explorer") / "page")

    def asked(request: Request) -> tuple[str, dict[str, str]]:
        """By which tab, and for which state."""
        state = {key: value for key, value in request.query_params.items() if key != "token"}
        return state.pop("tab", ""), state

    def page(_request: Request) -> Response:
        return HTMLResponse(text, headers=_HEADERS)

    def view(request: Request) -> Response:
        tab, state = asked(request)
        chances.cancel(tab)
        return pictures.reply(tab, lambda: _json(replies.view(state, opened)))

    def chance(request: Request) -> Response:
        tab, state = asked(request)
        return chances.reply(tab, lambda: _json(replies.chance(state, opened)))

    def download(request: Request) -> Response:
        tab, state = asked(request)

        def job() -> Response:
            name, content = replies.download(state, opened, request.path_params["ending"], scratch)
            headers = {**_HEADERS, "Content-Disposition": f'attachment; filename="{name}"'}
            return Response(content, media_type="application/octet-stream", headers=headers)

        return downloads.reply(tab, job)

    routes = {"/": page, "/view": view, "/chance": chance, "/download/{ending}": download}
    return Starlette(routes=[Route(path, answer) for path, answer in routes.items()])


def _guarded(application: ASGIApp, port: int, address: Address | None, token: str) -> ASGIApp:
    """Any web page can send requests to this port, and any user of this machine."""
    own = [parse_address(f"http://{name}:{port}").host for name in (HOST, "localhost")]
    origins = {host: {None, f"http://{host}"} for host in own}
    if address:
        # A proxy passes the browser's Host on, with or without its port, or puts ours in its place.
        for host in (*own, address.host, address.name):
            origins.setdefault(host, {None}).add(address.origin)

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        host, given = request.headers.get("host", ""), request.query_params.get("token", "")
        if request.headers.get("origin") not in origins.get(host, ()):
            refusal = (
                "This server answers only its own page, at its own address. Behind a forwarded "
                "port or a proxy, start it with `zoo explore --address URL`, where URL is this "
                "page's address without its ? part."
            )
        elif not secrets.compare_digest(given.encode(), token.encode()):
            refusal = "Open the whole address that `zoo explore` printed, with its token."
        else:
            path = address.without_prefix(scope["path"]) if address else scope["path"]
            await application({**scope, "path": path}, receive, send)
            return
        await PlainTextResponse(refusal, 403, _HEADERS)(scope, receive, send)

    return guarded


@contextlib.contextmanager
def _scratch_folder() -> Iterator[Path]:
    """For downloads. The thread of one is abandoned at Ctrl-C, and cannot clean up itself."""
    folder = Path(tempfile.mkdtemp(prefix="zoo-explore-"))
    try:
        yield folder
    finally:
        for _ in range(3):  # That thread may add a file just then.
            shutil.rmtree(folder, ignore_errors=True)


def serve(
    opened: Opened, port: int, address: Address | None, announce: Callable[[str], None]
) -> None:
    """Until a signal comes. `announce` gets the address, once it can be opened."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise ZooError(f"cannot use port {port}: {cause}. Choose another, or 0 for any") from None
    with listener, _scratch_folder() as scratch:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(16)
        config = uvicorn.Config(
            _guarded(_application(opened, scratch), port, address, token),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
        )
        threading.Thread(target=replies.warm_up, args=[opened], daemon=True).start()
        if address:
            note(f"the server listens on {HOST}:{port}, where that address must lead")
        url = address.origin + address.path if address else f"http://{HOST}:{port}"
        announce(f"{url}/?token={token}")
        # In a thread of its own, uvicorn leaves signals to us, and Ctrl-C waits for no job.
        server = threading.Thread(target=uvicorn.Server(config).run, args=[[listener]], daemon=True)
        server.start()
        while server.is_alive():
            server.join(1)
