"""The connection between tablet and server, as a relay on loopback that a test can break."""

import http.client
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Link(ThreadingHTTPServer):
    def __init__(self, live_server):
        super().__init__(("127.0.0.1", 0), Relay)
        self.upstream = (live_server.thread.host, live_server.thread.port)
        self.is_up = True
        self.loses_answers_once = False
        self.lost = []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def handle_error(self, request, client_address):
        """A browser that closes drops its connections."""


class Relay(BaseHTTPRequestHandler):
    def relay(self):
        link = self.server
        content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if not link.is_up:
            return
        upstream = http.client.HTTPConnection(*link.upstream, timeout=30)
        upstream.request(self.command, self.path, content, dict(self.headers))
        answer = upstream.getresponse()
        body = answer.read()
        upstream.close()

        # A form's boundary differs each time, but its length does not.
        request = (self.path, len(content))
        if link.loses_answers_once and self.command == "POST" and request not in link.lost:
            link.lost.append(request)
            return
        self.send_response_only(answer.status)
        for name, value in answer.getheaders():
            if name.lower() not in ("connection", "transfer-encoding"):
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = relay  # noqa: N815

    def log_message(self, *arguments):
        pass
