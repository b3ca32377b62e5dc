"""Serves the page, and a WebSocket that only that page may open."""

import asyncio
import hmac
import ipaddress
import json
import math
import queue
import secrets
import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from aiohttp import WSMsgType, web

from robolab_ros.core.errors import InputError

_PAGE = Path(__file__).parent / "page"
_FILES = {"/": "index.html"} | {f"/{file.name}": file.name for file in _PAGE.iterdir()}
_HEADERS = {  # nothing from elsewhere, and no framing, by which another site could steal a click
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_USUAL_PORT = 8080
_RELOAD_TIME = 10.0  # s for which a page that has gone may still come back


class Request(NamedTuple):
    """A command of one page, and the way to tell that page whether it was done."""

    command: dict[str, Any]
    answer: Callable[[bool, str], None]


class Board:
    """What the node's thread and the server's share: the newest of each layer, and the requests."""

    def __init__(self) -> None:
        self.layers: dict[str, str] = {}  # as JSON
        self.heartbeat = 0.0  # s; when the node last brought all layers up to date
        self.requests: queue.Queue[Request] = queue.Queue(maxsize=100)
        self.viewers = 0
        self.left_at = -math.inf  # s on the monotonic clock; when a page last went

    @property
    def watched(self) -> bool:
        """A page is open, or may be reloading."""
        return bool(self.viewers) or time.monotonic() - self.left_at < _RELOAD_TIME

    def post(self, name: str, content: Any) -> None:
        """None takes the layer away."""
        self.layers[name] = json.dumps(content, separators=(",", ":"))


@contextmanager
def serving(board: Board, host: str = "127.0.0.1", port: int | None = None) -> Iterator[str]:
    """Serve in a thread, and give the page's address. Beyond loopback, the address holds a secret key."""
    listener = _listen(host, port)
    address, port = listener.getsockname()[:2]
    key = "" if ipaddress.ip_address(address).is_loopback else secrets.token_urlsafe(16)
    loop = asyncio.new_event_loop()
    runner = web.AppRunner(_application(board, key), access_log=None, shutdown_timeout=0.5)
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    asyncio.run_coroutine_threadsafe(runner.setup(), loop).result()
    asyncio.run_coroutine_threadsafe(web.SockSite(runner, listener).start(), loop).result()
    name = socket.gethostname() if ipaddress.ip_address(address).is_unspecified else host
    try:
        yield f"http://{f'[{name}]' if ':' in name else name}:{port}/" + (f"?key={key}" if key else "")
    finally:
        asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        if port is None:
            with suppress(OSError):
                return socket.create_server((host, _USUAL_PORT), family=family)
        return socket.create_server((host, port or 0), family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port or 0}: {error.strerror}") from None


def _application(board: Board, key: str) -> web.Application:
    async def page(request: web.Request) -> web.StreamResponse:
        return web.FileResponse(_PAGE / _FILES[request.path], headers=_HEADERS)

    async def live(request: web.Request) -> web.StreamResponse:
        if not _is_our_page(request, key):
            raise web.HTTPForbidden(text="Only the view's own page may connect.")
        connection = web.WebSocketResponse(heartbeat=10, max_msg_size=100_000, compress=False)
        await connection.prepare(request)
        answers: deque[str] = deque(maxlen=100)
        sending = asyncio.create_task(_send_changes(board, board.heartbeat, answers, connection))
        board.viewers += 1
        try:
            async for message in connection:
                if message.type == WSMsgType.TEXT:
                    with suppress(TypeError, ValueError, OverflowError, RecursionError, queue.Full):
                        board.requests.put_nowait(_request(message.data, answers))
        finally:
            board.left_at = time.monotonic()
            board.viewers -= 1
            sending.cancel()
        return connection

    application = web.Application()
    application.add_routes([web.get("/live", live), *(web.get(path, page) for path in _FILES)])
    return application


def _is_our_page(request: web.Request, key: str) -> bool:
    """Browsers name the page in Origin. On loopback, a foreign Host is another site's name pointed at us."""
    if request.headers.get("Origin") != f"http://{request.host}":
        return False
    if key:
        return hmac.compare_digest(request.query.get("key", "").encode(), key.encode())
    try:
        return request.url.host == "localhost" or ipaddress.ip_address(request.url.host or "").is_loopback
    except ValueError:
        return False


def _request(text: str, answers: deque[str]) -> Request:
    command = dict(json.loads(text))
    number = int(command.get("id", 0))
    return Request(command, lambda done, words: answers.append(json.dumps([number, done, words])))


async def _send_changes(
    board: Board, heartbeat: float, answers: deque[str], connection: web.WebSocketResponse
) -> None:
    """One message for each heartbeat after that one. So a page hears nothing while the node is stalled."""
    sent: dict[str, str] = {}
    with suppress(ConnectionError):
        while True:
            await asyncio.sleep(0.025)
            if board.heartbeat == heartbeat:
                continue
            heartbeat, before, sent = board.heartbeat, sent, dict(board.layers)
            layers = ",".join(f'"{name}":{text}' for name, text in sent.items() if before.get(name) != text)
            told = ",".join(answers.popleft() for _ in range(len(answers)))
            await connection.send_str(f'{{"heartbeat":{heartbeat},"layers":{{{layers}}},"answers":[{told}]}}')
