"""A server for one user on this machine."""

import json
import os
import secrets
import socket
import threading
from collections.abc import Callable
from importlib.resources import files

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from zoo.explorer import replies
from zoo.explorer.sources import Opened
from zoo.pictures.html import page_text
from zoo.runtime.errors import ZooError
from zoo.runtime.interrupts import UnwantedError, cancelled_by

HOST = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class _Latest:
    """Runs jobs of one kind. Each cancels the one before."""

    def __init__(self) -> None:
        self._lock, self._unwanted = threading.Lock(), threading.Event()

    def reply(self, job: Callable[[], Response]) -> Response:
        with self._lock:
            self._unwanted.set()
            self._unwanted = own = threading.Event()
        try:
            with cancelled_by(own):
                return job()
        except UnwantedError:
            return _json({"error": "A newer request took the place of this one.", "replaced": True})
        except (ZooError, OSError) as error:
            return _json({"error": str(error)})


def _json(content: object) -> Response:
    """A refusal is an answer like any other, for the page to show."""
    return Response(
        json.dumps(content, allow_nan=False), media_type="application/json", headers=_HEADERS
    )


def _application(opened: Opened) -> ASGIApp:
    pictures, downloads = _Latest(), _Latest()
    text = page_text("explorer", replies.opening(opened), files("zoo.explorer") / "page")

    def state_of(request: Request) -> dict[str, str]:
        return {key: value for key, value in request.query_params.items() if key != "token"}

    def page(_request: Request) -> Response:
        return HTMLResponse(text, headers=_HEADERS)

    def view(request: Request) -> Response:
        return pictures.reply(lambda: _json(replies.view(state_of(request), opened)))

    def download(request: Request) -> Response:
        def job() -> Response:
            name, content = replies.download(
                state_of(request), opened, request.path_params["ending"]
            )
            headers = {**_HEADERS, "Content-Disposition": f'attachment; filename="{name}"'}
            return Response(content, media_type="application/octet-stream", headers=headers)

        return downloads.reply(job)

    return Starlette(
        routes=[Route("/", page), Route("/view", view), Route("/download/{ending}", download)]
    )


def _guarded(application: ASGIApp, port: int, token: str) -> ASGIApp:
    """Any web page can send requests to this port, and any user of this machine."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        host, given = request.headers.get("host"), request.query_params.get("token", "")
        if host not in hosts or request.headers.get("origin") not in (None, f"http://{host}"):
            refusal = "This server answers only its own page, at its own address."
        elif not secrets.compare_digest(given.encode(), token.encode()):
            refusal = "Open the whole address that `zoo explore` printed, with its token."
        else:
            await application(scope, receive, send)
            return
        await PlainTextResponse(refusal, 403, _HEADERS)(scope, receive, send)

    return guarded


def serve(opened: Opened, port: int, announce: Callable[[str], None]) -> None:
    """Until a signal comes. `announce` gets the address, once it can be opened."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise ZooError(f"cannot use port {port}: {cause}. Choose another, or 0 for any") from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(16)
        config = uvicorn.Config(
            _guarded(_application(opened), port, token),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
        )
        threading.Thread(target=replies.warm_up, args=[opened], daemon=True).start()
        announce(f"http://{HOST}:{port}/?token={token}")
        # In a thread of its own, uvicorn leaves signals to us, and Ctrl-C waits for no job.
        server = threading.Thread(target=uvicorn.Server(config).run, args=[[listener]], daemon=True)
        server.start()
        while server.is_alive():
            server.join(1)
