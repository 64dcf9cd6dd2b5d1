"""The routes that serve the web page. It holds no data, so it needs no key."""

from functools import cache
from importlib.resources import files

from fastapi import APIRouter, HTTPException, Response

_MEDIA_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}

router = APIRouter(include_in_schema=False)


@router.get("/")
async def get_page() -> Response:
    return _response("index.html")


@router.get("/page/{name}")
async def get_page_file(name: str) -> Response:
    if name not in _page_files():
        raise HTTPException(404, "The page has no such file")
    return _response(name)


def _response(name: str) -> Response:
    return Response(_page_files()[name], 200, _HEADERS, _MEDIA_TYPES[name.rpartition(".")[2]])


@cache
def _page_files() -> dict[str, bytes]:
    return {
        file.name: file.read_bytes()
        for file in (files("cutplan_service") / "web").iterdir()
        if file.name.rpartition(".")[2] in _MEDIA_TYPES
    }
