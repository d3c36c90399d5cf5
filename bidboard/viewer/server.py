"""The server keeps nothing for any tab: each asks for the events that follow those it has.

So a slow or closed tab does not hold up the run. The server refuses a request with a foreign `Host`
or `Origin`, but it has no password. Its routes are for its own page, and may change between
releases.

Route:
    GET /: The page. A recording has no other route.
    GET /events: The run's state, and its new events.
    GET /export: The run so far as one HTML file, for Save page.
    GET /scenario: The scenario as TOML, for Save scenario.
    POST /control: One use of a control, as JSON.

The server keeps the last 3 to 6 MB of events, or up to 12 MB within one solve. Of older events it
keeps the measures of 500 rounds. A reloaded tab and Save page get only that much, so a contest's
score begins there, and they lack the tree of a longer solve. `--record` keeps everything.
"""

import errno
import ipaddress
import json
import logging
import socket
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlsplit

import hypercorn.trio
import trio
from hypercorn.config import Config

from bidboard.market.checks import check_number
from bidboard.market.errors import InputError
from bidboard.viewer.live import LiveDemo
from bidboard.viewer.log import to_json
from bidboard.viewer.page import replay_page

PORT = 8642
LONGEST_POLL = 10.0
LARGEST_REQUEST = 1 << 14
HEADERS = {
    "cache-control": "no-store",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class Reply(NamedTuple):
    """An answer to an HTTP request."""

    status: int
    body: bytes
    type: str = "application/json"


def _refusal(status: int, message: str) -> Reply:
    return Reply(status, to_json({"error": message}).encode())


def listen(host: str, port: int | None) -> socket.socket:
    """Without a port: the usual one, or any if that is taken."""
    if port is not None:
        check_number("port", port, 0, 65535, whole=True)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, PORT if port is None else port), family=family)
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            cause = str(error.strerror).partition(" (while")[0]
            raise InputError(f"cannot listen on {host}: {cause}") from None
        if port is None:
            return listen(host, 0)
        raise InputError(f"port {port} is in use; choose another, or 0 for any") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "localhost"
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


class Site:
    """An ASGI application. Without a live demo, it serves only the page.

    `framed_by` lists the sites that may show that in a frame.
    """

    def __init__(
        self, page: bytes, live: LiveDemo | None, host: str, listener: socket.socket, framed_by: str
    ) -> None:
        self._headers = HEADERS | {"content-security-policy": f"frame-ancestors {framed_by}"}
        self._page, self._live, self._listener = page, live, listener
        self._public = not ipaddress.ip_address(listener.getsockname()[0]).is_loopback
        self._names = {"localhost", host.lower()}
        if self._public:
            self._names.add(socket.gethostname().lower())

    async def serve(self, stop: trio.Event) -> None:
        config = Config()
        config.bind = [f"fd://{self._listener.dup().detach()}"]
        config.errorlog = logging.getLogger("bidboard.server")
        config.errorlog.setLevel(logging.ERROR)
        config.graceful_timeout = 0.2
        await hypercorn.trio.serve(self, config, shutdown_trigger=stop.wait, mode="asgi")

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "lifespan":
            for stage in "startup", "shutdown":
                await receive()
                await send({"type": f"lifespan.{stage}.complete"})
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            reply = await self._answer(scope, receive)
            fields = self._headers | {
                "content-type": reply.type,
                "content-length": str(len(reply.body)),
            }
            headers = [(name.encode(), value.encode()) for name, value in fields.items()]
            await send({"type": "http.response.start", "status": reply.status, "headers": headers})
            await send({"type": "http.response.body", "body": reply.body})

    async def _answer(self, scope: Any, receive: Any) -> Reply:
        headers = {
            name.decode("latin-1"): text.decode("latin-1") for name, text in scope["headers"]
        }
        host, live = headers.get("host", ""), self._live
        if not self._is_ours(host):
            return _refusal(403, "this server does not answer to that host name")
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return _refusal(403, "this server answers only its own page")
        match scope["method"], scope["path"]:
            case "GET", "/":
                return Reply(200, self._page, "text/html; charset=utf-8")
            case "GET", "/events" if live:
                return await _events(live, dict(parse_qsl(scope["query_string"].decode("latin-1"))))
            case "GET", "/export" if live:
                page = replay_page(live.about(), live.log.everything())
                return Reply(200, page, "text/html; charset=utf-8")
            case "GET", "/scenario" if live:
                return await _scenario(live)
            case "POST", "/control" if live:
                if headers.get("content-type", "").partition(";")[0] != "application/json":
                    return _refusal(415, "a control is sent as application/json")
                return await _control(live, receive)
        return _refusal(404, "there is no such page")

    def _is_ours(self, host: str) -> bool:
        """Another site can point a name of its own at this machine, but not an address."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return name in self._names or ipaddress.ip_address(name).is_loopback or self._public
        except ValueError:
            return False


async def _events(live: LiveDemo, query: Mapping[str, str]) -> Reply:
    try:
        version, number = int(query.get("version", -1)), int(query.get("next", 0))
    except ValueError:
        return _refusal(400, "version and next must be whole numbers")
    if query.get("epoch") == live.epoch:
        with trio.move_on_after(LONGEST_POLL):
            await live.wait_for_change(version)
    lines = live.log.since(number) if query.get("epoch") == live.epoch else None
    about = {
        "epoch": live.epoch,
        "version": live.version,
        "next": live.log.end,
        "afresh": lines is None,
        "state": live.state(),
    }
    events = ",".join(live.log.everything() if lines is None else lines)
    return Reply(200, f'{to_json(about)[:-1]},"events":[{events}]}}'.encode())


async def _scenario(live: LiveDemo) -> Reply:
    try:
        return Reply(200, (await live.saved()).encode(), "application/toml; charset=utf-8")
    except InputError as error:
        return _refusal(200, str(error)[:300])


async def _control(live: LiveDemo, receive: Any) -> Reply:
    body, more = b"", True
    while more:
        part = await receive()
        body, more = body + part.get("body", b""), part.get("more_body", False)
        if len(body) > LARGEST_REQUEST:
            return _refusal(413, "that is too long for a control")
    try:
        values = json.loads(body)
    except (ValueError, RecursionError):
        values = None
    if not isinstance(values, dict):
        return _refusal(400, "a control is a JSON object")
    action, side = values.pop("action", None), values.pop("side", None)
    try:
        message = await live.control(action, values, side)
    except InputError as error:
        return _refusal(200, str(error)[:300])  # A slip of the user's is no failure of the page.
    return Reply(200, to_json({"message": message}).encode())
