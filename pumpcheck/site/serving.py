"""waitress, set up for many idle browsers, for monitors and for uploads of any size."""

import sys
import time
from typing import Any

from django.conf import settings
from django.urls import Resolver404, resolve
from waitress import wasyncore
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer, create_server
from waitress.task import ThreadedTaskDispatcher

from pumpcheck.records.tool import InstantTool
from pumpcheck.records.views import edit
from pumpcheck.site.middleware import LARGEST_REQUEST_BYTES

# Many of them may be waiting for PDFs.
THREADS = 16
HEALTH_THREADS, TYPING_THREADS = 2, 2
# A browser keeps up to six connections open.
MOST_CONNECTIONS = 3000
# Python on Windows watches at most 512 sockets, so idle ones are closed sooner there.
ON_WINDOWS = {"connection_limit": 480, "channel_timeout": 15, "cleanup_interval": 5}
# systemd waits 90 s.
MOST_SECONDS_TO_FINISH = 60
# A connection may hold a file for its request and another for its response.
_FILES_PER_CONNECTION = 3
# Each block of an upload costs a turn of the loop.
_BLOCK_BYTES = 1 << 18
_LARGEST_DISCARDED_BYTES = 1 << 40


class Listening:
    """A server that has its port, and answers once it is `run`."""

    def __init__(self, sockets: dict[int, Any]) -> None:
        self._sockets = sockets
        self._listeners = [each for each in sockets.values() if isinstance(each, BaseWSGIServer)]
        self._stops_asked = 0
        self.port = int(self._listeners[0].getsockname()[1])

    def run(self) -> None:
        """Until `stop`. Every request that has begun by then is answered."""
        while not self._stops_asked:
            self._turn(1)
        self._turn(0)  # takes the connections that wait
        for listener in self._listeners:
            # Its own `close` would also close the pipe through which threads wake this loop.
            wasyncore.dispatcher.close(listener)
        deadline = time.monotonic() + MOST_SECONDS_TO_FINISH
        self._turn(0.1)
        while self._is_busy() and self._stops_asked == 1 and time.monotonic() < deadline:
            self._turn(0.1)

    def stop(self, *_signal: object) -> None:
        """Asked twice, it waits for nothing."""
        self._stops_asked += 1
        self._listeners[0].pull_trigger()

    def _turn(self, timeout_s: float) -> None:
        # select() ends at 1024 sockets.
        wasyncore.loop(timeout_s, use_poll=True, map=self._sockets, count=1)

    def _is_busy(self) -> bool:
        return any(
            channel.request or channel.requests or channel.total_outbufs_len
            for channel in list(self._sockets.values())
            if isinstance(channel, HTTPChannel)
        )


def listen(application: Any, host: str, port: int) -> Listening:
    options = _connection_options()
    if settings.IS_BEHIND_HTTPS:
        options["url_scheme"] = "https"
    sockets: dict[int, Any] = {}
    server = create_server(
        application,
        map=sockets,
        host=host,
        port=port,
        threads=THREADS,
        clear_untrusted_proxy_headers=False,  # accounts.locking decides whom to believe
        recv_bytes=_BLOCK_BYTES,
        ident="Pumpencheck",
        max_request_body_size=_LARGEST_DISCARDED_BYTES,
        **options,
    )
    threads: Any = _Lanes(server.task_dispatcher)
    for listener in sockets.values():
        if isinstance(listener, BaseWSGIServer):
            listener.channel_class = _Channel
            listener.task_dispatcher = threads
    return Listening(sockets)


def _connection_options() -> dict[str, Any]:
    if sys.platform == "win32":
        return dict(ON_WINDOWS)
    import resource

    allowed, most_allowed = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = MOST_CONNECTIONS * _FILES_PER_CONNECTION
    if most_allowed != resource.RLIM_INFINITY:
        wanted = min(wanted, most_allowed)
    if allowed != resource.RLIM_INFINITY and allowed < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most_allowed))
    return {"connection_limit": wanted // _FILES_PER_CONNECTION}


class _Lanes:
    """Threads of their own for two kinds of request.

    When the database hangs, every usual thread soon waits for it, and a monitor must be answered.
    Keystrokes must not wait behind PDFs. Many side by side would only fight over Python's lock.
    """

    def __init__(self, usual: Any) -> None:
        self._usual = usual
        self._health, self._typing = _threads(HEALTH_THREADS), _threads(TYPING_THREADS)

    def add_task(self, channel: Any) -> None:
        request = channel.requests[0]
        path = getattr(request, "path", "")
        if path == "/health/":
            self._health.add_task(channel)
        elif "HX_REQUEST" in request.headers and _is_instant_form(path):
            self._typing.add_task(channel)
        else:
            self._usual.add_task(channel)


def _is_instant_form(path: str) -> bool:
    """A study's form is not one: it may read a long log, and would hold up those who type."""
    try:
        route = resolve(path)
    except Resolver404:
        return False
    return route.func is edit and isinstance(route.kwargs["tool"], InstantTool)


def _threads(count: int) -> ThreadedTaskDispatcher:
    dispatcher = ThreadedTaskDispatcher()
    dispatcher.set_thread_count(count)
    return dispatcher


class _CappedBuffer(OverflowableBuffer):
    """Keeps just enough of a body to show that it is too large."""

    def append(self, s: bytes) -> None:
        if len(self) <= LARGEST_REQUEST_BYTES:
            super().append(s)


class _Parser(HTTPRequestParser):
    """Reads a body that is too large to its end: a browser shows no answer that comes sooner."""

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _CappedBuffer(self.adj.inbuf_overflow)


class _Channel(HTTPChannel):
    parser_class = _Parser
