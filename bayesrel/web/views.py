"""The page and its pieces as HTML, in which users' text stays text."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from bayesrel.files import printable
from bayesrel.presentation.tables import html_table
from bayesrel.web.fields import FLAG, OPTION_OF, option_named


def with_links(text: str) -> Markup:
    """Messages name flags. Here, each that has a field leads to it."""
    text, parts, done = printable(text), [], 0
    for flag in FLAG.finditer(text):
        if option := option_named(flag):
            link = Markup('<a href="#" data-leads-to="{}">{}</a>').format(option, flag[0])
            parts += [text[done : flag.start()], link]
            done = flag.end()
    return Markup().join([*parts, text[done:]])


_TEMPLATES = Environment(
    loader=PackageLoader("bayesrel.web"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
)
_TEMPLATES.filters["with_links"] = with_links
_TEMPLATES.globals |= {"html_table": html_table, "option_of": OPTION_OF}


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(values)
