"""The board's server. It has one page, and takes requests only from that page in a browser on this computer."""

from __future__ import annotations

import json
import secrets
import socket
import traceback
from collections.abc import Callable

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from fjssp_sa.board.requests import ConflictError, answer
from fjssp_sa.board.state import Board
from fjssp_sa.errors import InputError
from fjssp_sa.io.documents.syntax import parse_json
from fjssp_sa.replan.moving.exchanges import MoveError
from fjssp_sa.report.page.writing import assembled, asset

HOST = "127.0.0.1"
LARGEST_REQUEST = 100_000  # bytes
_SCRIPTS = ("talking", "toolbar", "dragging", "pins", "assumptions", "scenarios", "questions", "start")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def serve(board: Board, port: int, announce: Callable[[str], None]) -> None:
    """Until a signal ends it. The address is announced once it can be reached."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used: {error.strerror}; give another, or 0 for any") from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        settings = {"log_level": "error", "ws": "none", "lifespan": "off", "timeout_graceful_shutdown": 5}
        server = uvicorn.Server(uvicorn.Config(_application(board, port, token), **settings))  # type: ignore[arg-type]
        announce(f"http://{HOST}:{port}/?token={token}")
        try:
            server.run([listener])
        finally:
            board.stop()


def _application(board: Board, port: int, token: str) -> Starlette:
    scripts = [asset(f"{name}.js", __package__) for name in _SCRIPTS]
    page = assembled(scripts, asset("board.css", __package__), "connect-src 'self'", "null")

    async def show(_: Request) -> Response:
        return Response(page, media_type="text/html", headers=_HEADERS)

    async def ask(request: Request) -> Response:
        body = b""
        try:
            async for chunk in request.stream():
                if len(body := body + chunk) > LARGEST_REQUEST:
                    return _json({"error": f"a request may have {LARGEST_REQUEST:,} bytes"}, 413)
        except ClientDisconnect:
            return _json({"error": "the request broke off"}, 400)
        return await run_in_threadpool(_answered, board, request.path_params["name"], body)

    routes = [Route("/", show), Route("/{name}", ask, methods=["POST"])]
    return Starlette(routes=routes, middleware=[Middleware(_Guard, port=port, token=token)])


def _answered(board: Board, name: str, body: bytes) -> Response:
    try:
        return _json(answer(board, name, parse_json(body.decode())), 200)
    except UnicodeDecodeError:
        return _json({"error": "a request must be JSON in UTF-8"}, 400)
    except MoveError as error:
        return _json({"error": str(error), "earliest": error.earliest}, 422)
    except (InputError, ImportError) as error:
        return _json({"error": str(error)}, 409 if isinstance(error, ConflictError) else 400)
    except Exception as error:
        traceback.print_exc()
        return _json({"error": f"the board has failed at this, which is a bug: {error!r}"}, 500)


def _json(content: object, status: int) -> Response:
    return Response(json.dumps(content, separators=(",", ":")), status, _HEADERS, "application/json")


class _Guard:
    """The token keeps out other users of the computer. The host and the origin keep out the pages of other sites."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token = app, token.encode()
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        host, given = request.headers.get("host"), request.query_params.get("token", "")
        if host not in self.hosts or request.headers.get("origin", f"http://{host}") != f"http://{host}":
            await _json({"error": "the board answers only its own page"}, 403)(scope, receive, send)
        elif not secrets.compare_digest(given.encode(errors="replace"), self.token):
            await _json({"error": "open the address that the board has printed"}, 403)(scope, receive, send)
        else:
            await self.app(scope, receive, send)
