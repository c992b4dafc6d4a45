"""waitress's loop over its sockets, but passing over those that are idle.

Its own asks every connection at each turn whether it wants to read or write. With the 600 that a
hundred browsers keep open, that takes longer than answering them.
"""

import selectors
import time
from typing import Any

from waitress import wasyncore
from waitress.channel import HTTPChannel

# waitress marks connections that have been idle for too long, and we must notice.
LOOK_AT_ALL_EVERY_S = 5
_LONGEST_WAIT_S = 1


class SocketLoop:
    def __init__(self, sockets: dict[int, Any]) -> None:
        self._sockets = sockets
        # Unlike epoll, these keep nothing in the kernel that a closed socket could leave behind.
        self._selector = getattr(selectors, "PollSelector", selectors.SelectSelector)()
        self._watched: dict[int, int] = {}
        # Only their client can give these something to do.
        self._idle: set[int] = set()

    def run(self) -> None:
        looked_at_all = time.monotonic()
        while self._sockets:
            if time.monotonic() - looked_at_all > LOOK_AT_ALL_EVERY_S:
                self._idle.clear()
                looked_at_all = time.monotonic()
            self._renew_what_is_watched()
            for key, events in self._selector.select(_LONGEST_WAIT_S):
                self._idle.discard(key.fd)
                if events & selectors.EVENT_READ and key.fd in self._sockets:
                    wasyncore.read(self._sockets[key.fd])
                if events & selectors.EVENT_WRITE and key.fd in self._sockets:
                    wasyncore.write(self._sockets[key.fd])

    def _renew_what_is_watched(self) -> None:
        for closed in self._watched.keys() - self._sockets.keys():
            self._watch(closed, 0)
            self._idle.discard(closed)
        for number in self._sockets.keys() - self._idle:
            socket = self._sockets.get(number)
            if socket is None:
                continue
            # Asked first: once its request has ended, no other thread changes a connection.
            is_between_requests = isinstance(socket, HTTPChannel) and not socket.requests
            events = selectors.EVENT_READ if socket.readable() else 0
            if socket.writable() and not socket.accepting:
                events |= selectors.EVENT_WRITE
            self._watch(number, events)
            if is_between_requests and events == selectors.EVENT_READ:
                self._idle.add(number)

    def _watch(self, number: int, events: int) -> None:
        if self._watched.get(number, 0) == events:
            return
        if self._watched.pop(number, 0):
            self._selector.unregister(number)
        if events:
            self._selector.register(number, events)
            self._watched[number] = events
