"""The auditor's page: its files, and the headers under which a browser runs them."""

from functools import partial
from pathlib import Path

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from calc.canonical import digest_of

_FOLDER = Path(__file__).with_name("page")
_MEDIA = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}
# With Trusted Types and no policy, the browser itself refuses to turn a string into markup.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
}


def routes() -> list[Route]:
    """One for each file, so no part of a URL is ever taken for a path."""
    files = {f"/page/{f.relative_to(_FOLDER).as_posix()}": f for f in _FOLDER.rglob("*.*")}
    files["/"] = files.pop("/page/index.html")
    return [
        Route(url, partial(_served, file.read_bytes(), _MEDIA[file.suffix]))
        for url, file in files.items()
        if file.suffix in _MEDIA
    ]


async def _served(content: bytes, media: str, request: Request) -> Response:
    headers = {"ETag": f'"{digest_of(content)[:32]}"', "Cache-Control": "no-cache"}
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type=media)


class Guarded:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await self._app(scope, receive, sending)
