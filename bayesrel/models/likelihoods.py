"""Which likelihoods of a log a `pm.Model` holds, so that its draws are never read as those of another."""

from typing import TYPE_CHECKING, Any

from bayesrel.data import Data
from bayesrel.errors import InputError

if TYPE_CHECKING:
    from bayesrel.models.size_biased.term import SizeBiasedTerm

_TERMS, _BUILT_IN = "_bayesrel_terms", "_bayesrel_built_in"


def note_term(built: Any, term: "SizeBiasedTerm") -> None:
    vars(built.root).setdefault(_TERMS, []).append(term)


def note_built_in(built: Any) -> Any:
    """Mark a model that one of our builders made, and return it."""
    vars(built)[_BUILT_IN] = True
    return built


def term_for(built: Any, data: Data) -> "SizeBiasedTerm | None":
    """The user's term that observes these data, unless one of our builders does."""
    terms = [] if _BUILT_IN in vars(built) else vars(built).get(_TERMS, [])
    return next((term for term in terms if term.log is data or term.log == data), None)


def require_built_in(built: Any, builder: str) -> None:
    if _BUILT_IN not in vars(built):
        raise InputError(
            f"{builder}.build has a likelihood of its own, from which the unseen bugs cannot be drawn. Write it with "
            "bayesrel.SizeBiasedTerm, on the log that build is given; or add your terms to super().build(data)."
        )
