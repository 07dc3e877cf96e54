"""The page's addresses, and what each does."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress
from dataclasses import replace
from pathlib import Path

import anyio
from anyio import to_thread
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from bayesrel.errors import InputError, check_choice
from bayesrel.readers import limits
from bayesrel.readers.words.roles import ROLES
from bayesrel.web import steps
from bayesrel.web.fields import RELEASES, Query, file_of_dates, files_of_tests, options_blamed
from bayesrel.web.guard import OwnPageOnly
from bayesrel.web.receiving import received
from bayesrel.web.spec import as_fields
from bayesrel.web.uploads import TOO_LARGE, Upload, Uploads
from bayesrel.web.views import render, with_links
from bayesrel.web.workers import Workers

# Only shipped data sets, since the others would be fetched: a title and a description.
EXAMPLES: dict[str, tuple[str, str]] = {
    "simulated-project": ("A tracker export", "Simulated Jira bugs, with release dates"),
    "simulated-suite": ("A test suite", "150 simulated tests in 60 builds"),
    "simulated-log": ("A test log", "Five simulated cycles of 2,000 tests"),
    "simulated-counts": ("Bug counts", "Simulated counts in 20 periods"),
    "sys1": ("Failure times", "Musa's System 1, with 136 real failures"),
}
_ENVELOPE_BYTES = 2**16  # what a form adds to a file


def make_app(folder: Path, port: int) -> Starlette:
    app = Starlette(
        routes=[
            Route("/", _page),
            Route("/answer.css", _answer_style),
            Route("/uploads", _upload, methods=["POST"]),
            Route("/examples/{name}", _example, methods=["POST"]),
            Route("/specs/{key}", _spec),
            Route("/uploads/{key}/{step}", _step),
            Mount("/static", StaticFiles(directory=Path(__file__).with_name("static"))),
        ],
        middleware=[Middleware(OwnPageOnly, port=port)],
        exception_handlers=dict.fromkeys((InputError, HTTPException, ClientDisconnect), _refusal),
        lifespan=_with_workers,
    )
    app.state.uploads = Uploads(folder)
    return app


@asynccontextmanager
async def _with_workers(app: Starlette) -> AsyncIterator[None]:
    async def is_stopping() -> bool:
        return app.state.is_stopping()

    async def warm_up() -> None:
        with suppress(InputError):
            await app.state.workers.work(steps.warm_up, unwanted=is_stopping)

    app.state.workers = Workers()
    with closing(app.state.workers):
        async with anyio.create_task_group() as group:
            group.start_soon(warm_up)
            yield


async def _page(request: Request) -> Response:
    return HTMLResponse(render("page.html", examples=EXAMPLES, roles=ROLES, limits=limits, too_large=TOO_LARGE))


async def _answer_style(request: Request) -> Response:
    return Response(render("answer.css"), media_type="text/css")


async def _upload(request: Request) -> Response:
    # The server reads no more than the stated length, so nothing oversized reaches the disk.
    if "content-length" not in request.headers or "transfer-encoding" in request.headers:
        raise HTTPException(411, "The upload does not state its length. Send it from the page.")
    if int(request.headers["content-length"]) > limits.FILE_BYTES + _ENVELOPE_BYTES:
        raise HTTPException(413, TOO_LARGE)
    uploads = request.app.state.uploads
    with uploads.inbox() as inbox:
        files = await received(request, inbox)
        return _accepted(uploads.keep(await to_thread.run_sync(uploads.of_files, files)))


async def _example(request: Request) -> Response:
    name, uploads = check_choice("example", request.path_params["name"], EXAMPLES), request.app.state.uploads
    return _accepted(uploads.keep(uploads.of_example(name)))


def _accepted(upload: Upload) -> Response:
    return JSONResponse({"key": upload.key, "name": upload.name})


async def _spec(request: Request) -> Response:
    upload = request.app.state.uploads.get(request.path_params["key"])
    if upload.is_example:
        raise InputError("An example is no spec. Choose a file that ends in .toml.")
    try:
        fields, notes = await to_thread.run_sync(as_fields, upload.source)
    except InputError as error:
        raise InputError(str(error).replace(f"{upload.files}{os.sep}", "")) from None
    return JSONResponse({"fields": fields, "notes": notes})


async def _step(request: Request) -> Response:
    async def unwanted() -> bool:
        return request.app.state.is_stopping() or await request.is_disconnected()

    step = check_choice("step", request.path_params["step"], steps.STEPS)
    uploads = request.app.state.uploads
    releases = file_of_dates(uploads, request.query_params.get(RELEASES))
    query = Query.of_form(uploads.get(request.path_params["key"]), request.query_params.items(), releases)
    query = replace(query, of_tests=files_of_tests(uploads, request.query_params))
    return await request.app.state.workers.work(steps.take, step, query, unwanted=unwanted)


async def _refusal(request: Request, error: Exception) -> Response:
    message, status = (error.detail, error.status_code) if isinstance(error, HTTPException) else (str(error), 400)
    options = options_blamed(error) if isinstance(error, InputError) else []
    return JSONResponse({"html": with_links(message), "options": options}, status)
