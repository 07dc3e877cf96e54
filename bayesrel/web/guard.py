"""Keeping other sites out: they can neither call this server nor be loaded by its page."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; "
        "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class OwnPageOnly:
    """Host stops a site that points its own name at this machine; Origin stops one that posts from its own page."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] == "lifespan" or self._is_own(Headers(scope=scope), scope["path"]):
            await self._app(scope, receive, send_guarded)
        else:
            refusal = "This server answers only its own page. Open the address that 'bayesrel serve' printed."
            await PlainTextResponse(refusal, 403)(scope, receive, send_guarded)

    def _is_own(self, headers: Headers, path: str) -> bool:
        host = headers.get("host")
        # A link from elsewhere may lead to the empty page, and to nothing else.
        from_here = path == "/" or headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        return host in self._hosts and headers.get("origin") in (None, f"http://{host}") and from_here
