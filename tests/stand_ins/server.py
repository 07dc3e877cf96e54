"""What the stand-ins share: a server on loopback, a clock, a record of requests, and a way to cause faults."""

import json
import ssl
import threading
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.message import Message
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

TOKEN = "made-up-token-5f2c"


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: Message
    body: object


@dataclass
class Reply:
    """content: bytes, or else what is sent as JSON. is_cut: the connection is lost halfway through it."""

    content: object = None
    status: int = 200
    headers: dict = field(default_factory=dict)
    is_cut: bool = False


class StandIn:
    """Use it in a `with` block. `meddle` sees each request first, and may change the project or give another reply."""

    def __init__(self, issues=(), versions=()):
        self.issues = {issue.number: issue for issue in issues}
        self.versions = list(versions)
        self.now = datetime.now(UTC).replace(microsecond=0)
        self.token = TOKEN
        self.ids = {}
        self.meddle = lambda request: None
        self.exchanges = []  # each request, with its reply if `keeps_replies`
        self.keeps_replies = False
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.stand_in = self
        self.site = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def serve_https(self, certificate, key):
        """Call it before the `with` block."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate, key)
        self._server.socket = context.wrap_socket(self._server.socket, server_side=True)
        self.site = self.site.replace("http:", "https:")
        return self

    @property
    def requests(self):
        return [request for request, _ in self.exchanges]

    def answer(self, request):
        return Reply(b"<html>Not found</html>", 404)

    def id_of(self, name):
        """Of a type, a priority or the like. To rename one, give `ids` the new name too."""
        return self.ids.setdefault(name, len(self.ids) + 1)

    def change(self, number, **fields):
        for name, value in {**fields, "updated": self.now}.items():
            setattr(self.issues[number], name, value)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        stand_in, address = self.server.stand_in, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        query = {}
        for name, value in parse_qsl(address.query):
            query[name] = f"{query[name]},{value}" if name in query else value
        request = Request(self.command, address.path, query, self.headers, json.loads(body) if body else None)
        reply = stand_in.meddle(request) or stand_in.answer(request)
        stand_in.exchanges.append((request, reply if stand_in.keeps_replies else None))

        is_json = not isinstance(reply.content, bytes)
        content = json.dumps(reply.content).encode() if is_json else reply.content
        self.send_response_only(reply.status)
        usual = {
            "Date": format_datetime(stand_in.now, usegmt=True),
            "Content-Type": "application/json" if is_json else "text/html",
            "Content-Length": len(content),
        }
        for name, value in (usual | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if reply.is_cut else content)
        self.close_connection |= reply.is_cut

    do_POST = do_PUT = do_PATCH = do_DELETE = do_GET
