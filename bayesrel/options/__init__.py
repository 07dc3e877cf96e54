"""The one table of options, and how each front end spells them. It imports nothing slow, so `--help` is quick."""

from bayesrel.options.keywords import check_keywords
from bayesrel.options.option import Option
from bayesrel.options.signatures import show_options
from bayesrel.options.spelling import FrontEnd, front_end, spelled, spelling_for
from bayesrel.options.table import OPTIONS, keywords_of, named, options_of

__all__ = [
    "OPTIONS",
    "FrontEnd",
    "Option",
    "check_keywords",
    "front_end",
    "keywords_of",
    "named",
    "options_of",
    "show_options",
    "spelled",
    "spelling_for",
]
