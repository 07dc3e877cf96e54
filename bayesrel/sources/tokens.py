"""Tokens, which come only from the environment."""

import os
import re
from dataclasses import dataclass, field

from bayesrel.errors import InputError


@dataclass(frozen=True)
class Token:
    variable: str
    secret: str = field(repr=False)


def token_in(*variables: str) -> Token | None:
    """From the first of them that has a value. None if none is set."""
    for variable in variables:
        if secret := os.environ.get(variable, "").strip():
            # An HTTP library would refuse such a header, and quote it in the error.
            if not re.fullmatch(r"[!-~]+", secret):
                raise InputError(f"{variable} holds a space or another character that no token has. Copy it again.")
            return Token(variable, secret)
    for variable in variables:
        # A CI service gives a missing secret as empty text. To go on without it could bring a shorter list.
        if variable in os.environ:
            raise InputError(f"{variable} is set, but empty. Give it the token, or unset it to fetch what is public.")
    return None
