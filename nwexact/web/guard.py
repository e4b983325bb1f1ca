"""Keep out all but the planner's own page: other sites in the browser, and other users of the computer."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

TOKEN_HEADER = "x-nwexact-token"
HTTP_PORT = 80  # which a browser leaves out of Host and Origin
PROTECTIONS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "no-referrer",  # the address holds the token
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    """A foreign Host is how a site would come that has pointed its own name at 127.0.0.1."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token = app, token
        self.hosts = {f"{name}:{port}".removesuffix(f":{HTTP_PORT}") for name in ("127.0.0.1", "localhost")}

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self.hosts or headers.get("origin") not in (None, f"http://{host}"):
            return "Only the page itself may ask this. Open the address that nwexact printed."
        given = headers.get(TOKEN_HEADER, "").encode()
        if scope["path"].startswith("/api") and not secrets.compare_digest(given, self.token.encode()):
            return "This address lacks the right token. Open the whole address that nwexact printed when it started."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(PROTECTIONS)
            await send(message)

        refusal = self._refusal(scope)
        app = JSONResponse({"error": refusal}, status_code=403) if refusal else self.app
        await app(scope, receive, send_protected)
