"""The page and its pieces as HTML, in which users' text stays text."""

from typing import Any

from markupsafe import Markup, escape

from bayesrel.files import printable
from bayesrel.options import kinds, named
from bayesrel.options.spelling import column_label
from bayesrel.presentation.templating import templates
from bayesrel.web.fields import ON_PAGE, OPTION_LABELLED, OPTION_OF


def with_links(text: str) -> Markup:
    """The text as HTML, in which the label of a field leads to that field."""
    html = escape(printable(text))
    for label, option in OPTION_LABELLED.items():
        html = html.replace(escape(label), Markup('<a href="#" data-leads-to="{}">{}</a>').format(option, label))
    return html


_TEMPLATES = templates("bayesrel.web", prose=with_links)
_TEMPLATES.globals |= {
    "option_of": OPTION_OF,
    "on_page": ON_PAGE.values(),
    "kinds": kinds,
    "named": named,
    "column_label": column_label,
}


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(values)
