"""One self-contained HTML page for an answer."""

import base64
import io
import warnings
from typing import Any, NamedTuple

from matplotlib import rc_context
from matplotlib.figure import Figure

from bayesrel import __version__
from bayesrel.models.priors import Priors
from bayesrel.presentation.data_text import data_tables
from bayesrel.presentation.document import Document
from bayesrel.presentation.figures import cell
from bayesrel.presentation.plots.style import Picture
from bayesrel.presentation.templating import SHARED

_SIZE = (5.2, 3.2)  # inches; two abreast are still legible in print


class Image(NamedTuple):
    source: str
    title: str
    caption: str


def image(picture: Picture) -> Image:
    """As an image, an SVG can run nothing and style nothing, whatever names it holds."""
    figure, buffer = Figure(_SIZE, layout="constrained"), io.BytesIO()
    with warnings.catch_warnings(), rc_context({"svg.fonttype": "path", "svg.hashsalt": "bayesrel"}):
        # A phase may be named in a script that the font lacks. The tables still show it.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        title = picture.draw(ax=figure.add_subplot()).get_title("left")
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return Image(f"data:image/svg+xml;base64,{base64.b64encode(buffer.getvalue()).decode()}", title, picture.caption)


def first_image(document: Document) -> Image | None:
    return image(document.pictures[0]) if document.pictures else None


def folded_images(document: Document) -> dict[str, list[Image]]:
    return {
        "images": [image(picture) for picture in document.other_pictures],
        "diagnostic_images": [image(picture) for picture in document.diagnostic_pictures],
    }


def _settings(answer: Any) -> dict[str, str]:
    """The goal is in the decision's own words, and the default priors are in the manual."""
    settings = {key: answer.facts.get(key) for key in ("model", "method", "engine", "seed")}
    fit = answer.fit
    if fit is not None:
        settings |= {name: value for name, value in fit.model.settings().items() if name != "priors"}
        priors = fit.model.priors
        if isinstance(priors, Priors):  # a user's model may keep anything there
            settings |= {f"your prior for {name}": str(prior) for name, prior in priors._unusual().items()}
        is_bayesian = fit.method == "bayes"
        settings["draws"] = fit.posterior.sizes["chain"] * fit.posterior.sizes["draw"] if is_bayesian else None
    settings["bayesrel"] = __version__
    return {
        name.replace("_", " "): str(value) if name == "seed" else cell(value)  # a seed must not be rounded
        for name, value in settings.items()
        if value is not None and value is not False
    }


def render(answer: Any) -> str:
    document = Document(answer)
    return SHARED.get_template("report.html").render(
        document=document,
        image=first_image(document),
        **folded_images(document),
        reading=data_tables(document.data) if document.data else {},
        call=answer.call,
        settings=_settings(answer),
    )
