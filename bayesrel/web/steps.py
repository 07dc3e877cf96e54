"""What the page can ask about an upload. Each step runs in a worker process, and gives a whole response."""

import gc
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from starlette.responses import HTMLResponse, JSONResponse, Response

from bayesrel.data import Log, Suite
from bayesrel.errors import InputError
from bayesrel.options import FrontEnd, spelling_for
from bayesrel.presentation.document import Document
from bayesrel.web import menus
from bayesrel.web.answers import analysed, inspected
from bayesrel.web.fields import Query
from bayesrel.web.opening import latest_tickets, opened
from bayesrel.web.spec import as_spec
from bayesrel.web.views import render

_DOWNLOADS = ("report.html", "answer.json", "fit.nc")
_SLOW_IMPORTS = ("bayesrel.jobs.analyse", "bayesrel.presentation.report", "h5netcdf", "openpyxl")


def warm_up() -> None:
    """Pay for the imports while the user is still looking for a file."""
    for name in _SLOW_IMPORTS:
        import_module(name)
    gc.freeze()  # a worker collects after each call, and going through the libraries would take a tenth of a second


def take(step: str, query: Query) -> Response:
    if step in _DOWNLOADS:  # they are read away from the page, and are what its command gives
        query = replace(query, front_end=FrontEnd.COMMAND_LINE)
    try:
        with spelling_for(query.front_end):
            return STEPS[step](query)
    except InputError as error:
        # Users know their file by its name, and not by where its copy is.
        message = str(error)
        for upload in filter(None, (query.upload, query.releases, *dict(query.of_tests).values())):
            message = message.replace(f"{upload.files}{os.sep}", "")
        raise InputError(message) from None


def _reading(query: Query) -> Response:
    answer = inspected(query)
    facts, is_log = answer.facts, isinstance(answer.tested, Log)
    is_suite = isinstance(answer.tested, Suite)
    traits = {
        "log": is_log,
        "suite": is_suite or query.has_tests,
        "campaign": is_log and not is_suite,
        "dated": not is_log and facts["unit"] in ("days", "weeks"),
        "undated": not is_log and facts["unit"] not in ("days", "weeks"),
        "tickets": "first_date" in facts,
        "backlog": facts.get("open_bugs") is not None,
    }
    return JSONResponse(
        {
            "html": render("reading.html", answer=answer),
            "traits": [name for name, holds in traits.items() if holds],
            "unit": facts["unit"],
            "columns": facts["columns"],
            "menus": menus.groups(query),
            "tickets": latest_tickets(answer.tested),
            "first_choice": menus.first_choice(facts),
        }
    )


def _answer(query: Query) -> Response:
    from bayesrel.presentation.report import first_image  # the server itself has no use for Matplotlib

    answer = analysed(query)
    document = Document(answer)
    html = render("answer.html", document=document, image=first_image(document))
    return JSONResponse({"html": html, "command": answer.call, "has_fit": answer.fit is not None})


def _rest(query: Query) -> Response:
    """What is folded. It takes a second fit and many pictures, which the first screen does not wait for."""
    from bayesrel.presentation.report import folded_images

    document = Document(analysed(query))
    return JSONResponse({"html": render("rest.html", document=document, **folded_images(document))})


def _fit(query: Query) -> Response:
    fit = analysed(query).fit
    if fit is None:
        raise InputError("Too few bugs were found for a fit. Download the report or the JSON instead.")
    return Response(_written(fit.save, query), media_type="application/x-netcdf")


def _written(write: Callable[[Path], None], query: Query) -> bytes:
    with tempfile.TemporaryDirectory(dir=query.upload.folder) as folder:
        path = Path(folder, "download")
        write(path)
        return path.read_bytes()


_REPORT_POLICY = {"Content-Security-Policy": "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"}
STEPS: dict[str, Callable[[Query], Response]] = {
    "opening": lambda query: JSONResponse(opened(query)),
    "reading": _reading,
    "menus": lambda query: JSONResponse(menus.sheets_and_columns(query)),
    "answer": _answer,
    "rest": _rest,
    "report.html": lambda query: HTMLResponse(_written(analysed(query).report, query), headers=_REPORT_POLICY),
    "answer.json": lambda query: Response(f"{analysed(query).to_json()}\n", media_type="application/json"),
    "fit.nc": _fit,
    "spec.toml": lambda query: Response(as_spec(query), media_type="application/toml"),
}
