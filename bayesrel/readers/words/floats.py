"""Floats as text, in a form that still shows that they were numbers."""

import re

import numpy as np

_TRUE_NUMBER = re.compile(r"\d\.\d*e[-+]\d\d")


def float_text(value: float | np.floating) -> str:
    """The exponent marks a true number, whose point can never be a thousands separator."""
    return str(int(value)) if float(value).is_integer() else np.format_float_scientific(value)


def was_number(text: str) -> bool:
    """Whether `float_text` made this of a number with decimals."""
    return bool(_TRUE_NUMBER.fullmatch(text))


def as_written(text: str) -> str:
    """A name such as version 1.2, which a workbook or DataFrame held as a number."""
    return repr(float(text)) if was_number(text) else text
