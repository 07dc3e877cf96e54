"""Models by the names that the command line, specs and saved fits use."""

import inspect
from collections.abc import Callable
from typing import Any

from bayesrel.errors import InputError, check_choice
from bayesrel.models.base import Model
from bayesrel.models.growth import growth_models
from bayesrel.models.imprecise import imprecise_models
from bayesrel.models.size_biased import GroupedSizeBiased, SizeBiased, SizeBiasedReach


def models() -> dict[str, Callable[..., Model]]:
    return {
        **{cls.name: cls for cls in (SizeBiased, SizeBiasedReach, GroupedSizeBiased)},
        **growth_models(),
        **imprecise_models(),
    }


def settings_of(name: str) -> list[str]:
    known = models()
    return list(inspect.signature(known[check_choice("model", name, known)]).parameters)


def make_model(name: str, /, **settings: Any) -> Model:
    accepted = settings_of(name)
    for key in settings:
        if key not in accepted:
            raise InputError(f"The model {name} has no setting {key!r}. Drop it; it takes: {', '.join(accepted)}.")
    return models()[name](**settings)
