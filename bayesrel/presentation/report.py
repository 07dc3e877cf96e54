"""One self-contained HTML page for an answer."""

import base64
import io
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from matplotlib import rc_context
from matplotlib.figure import Figure

from bayesrel import __version__
from bayesrel.files import printable
from bayesrel.models.priors import as_prior
from bayesrel.presentation.data_text import data_tables
from bayesrel.presentation.plots.style import SIZE, Picture
from bayesrel.presentation.sections.base import Section
from bayesrel.presentation.sections.checks import by_model
from bayesrel.presentation.tables import html_table


def _shown(value: Any) -> Any:
    return value if hasattr(value, "__html__") else printable(str(value))


def _image(draw: Picture) -> dict[str, str]:
    """As an image, an SVG can run nothing and style nothing, whatever names it holds."""
    figure, buffer = Figure(SIZE, layout="constrained"), io.BytesIO()
    with warnings.catch_warnings(), rc_context({"svg.fonttype": "path", "svg.hashsalt": "bayesrel"}):
        # A phase may be named in a script that the font lacks. The tables still show it.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        title = draw(ax=figure.add_subplot()).get_title("left")
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return {"title": title, "svg": base64.b64encode(buffer.getvalue()).decode()}


def _settings(answer: Any) -> dict[str, Any]:
    facts, fit = answer.facts, answer.fit
    found = {"run": answer.call} | {
        key: facts.get(key) for key in ("model", "method", "engine", "seed", "level", "horizon")
    }
    if fit is not None:
        settings = fit.model.settings()
        found |= {
            f"prior on {name}": as_prior(prior) for name, prior in (settings.pop("priors", None) or {}).items()
        } | settings
        found["draws"] = fit.posterior.sizes["chain"] * fit.posterior.sizes["draw"] if fit.method == "bayes" else None
    goal = dict(facts.get("goal", {}))
    found |= (goal if goal.pop("given", True) else {}) | {"bayesrel": __version__}
    return {name.replace("_", " "): value for name, value in found.items() if value is not None and value is not False}


def _tables(tables: Mapping[str, Any]) -> list[str]:
    return [html_table(title, table) for title, table in tables.items()]


def render(answer: Any, sections: Sequence[Section]) -> str:
    template = Environment(autoescape=True, undefined=StrictUndefined, finalize=_shown, trim_blocks=True).from_string(
        files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")
    )
    data = answer.fit.data if answer.fit is not None and answer.fit.method != "known" else answer.tested
    source, trust = getattr(data, "source", None), [line for section in sections for line in section.cautions()]
    checks = [check for section in sections for check in section.checks()]
    goal = answer.facts.get("goal", {})
    return template.render(
        source=source,
        today=date.today(),
        sentences=answer.sentences,
        tone="doubt"
        if not all(check.passed for check in checks)
        else "met"
        if answer.facts.get("target_met") and goal.get("given", True)
        else "plain",
        trust=trust,
        warnings=[
            notice.message
            for notice in answer.warnings
            if notice.code != "reading" and notice.message not in " ".join(trust)
        ],
        images=[_image(draw) for section in sections for draw in section.pictures()],
        tables=_tables(answer.tables),
        checks=by_model(checks),
        reading=_tables(data_tables(data)) if source else [],
        settings=_settings(answer),
    )
