"""Which model to use where the user names none."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from bayesrel.data import Data, Dated, FailureCounts, Log, RunCounts, Suite
from bayesrel.data.conversion import as_one_of
from bayesrel.data.tickets import Tickets
from bayesrel.errors import InputError
from bayesrel.models.base import Model
from bayesrel.models.registry import make_model

USUAL = "combined"  # as a model's name, it means the default for any kind of data
DEFAULT_FOR = {  # in words, what `usual_model` does
    "size-biased-averaged": "test logs",
    "suite": "suites that are run again",
    "shipping": "one version with a release date",
    "release-history": "one version without",
    "whole-project": "a long-running project",
    "share-of-whole": "some severities or components",
    "combined": "other times and counts",
    "combined-runs": "runs between failures",
}

# Options that a default has no use for, so that giving one means another model.
_SIZE_BIASED_OPTIONS = {"max_bugs", "size_shape", "size_rate", "learn_shape", "priors", "replicate"}
_AVERAGED_OPTIONS = {"recurrence", "found_by_inspection", "uneven", "drift"}
_SINGLE_MODEL_OPTIONS = {"engine", "max_bugs", "priors"}
_IMPRECISE_OPTIONS = {"s", "likelihood", "fixed"}


class Choice(NamedTuple):
    """A model's name, and whether the user's options amount to naming it."""

    name: str
    named: bool


def usual_model(data: Data, options: Mapping[str, Any], combined_by_name: bool = False) -> Choice:
    """The model to use where none is named. Asked for by name, `combined` does not give way to `whole-project`."""
    if isinstance(data, Log):
        if _SIZE_BIASED_OPTIONS & set(options) or options.get("engine", "exact") != "exact":
            return Choice("size-biased", named=False)  # it must still fit the log before it may say "stop"
        if isinstance(data, Suite) and not _AVERAGED_OPTIONS & set(options):
            return Choice("suite", named=False)
        return Choice("size-biased-averaged", named=False)
    if _SINGLE_MODEL_OPTIONS & set(options) or options.get("method") == "mle":
        return Choice("jelinski-moranda", named=True)
    if isinstance(data, Dated):
        if data.tickets.narrowed and (data.tickets.whole.sum() > 1 or _suits("shipping", data.tickets)):
            return Choice("share-of-whole", named=False)
        return Choice(_model_of_whole(data.tickets, combined_by_name), named=False)
    if isinstance(data, RunCounts):
        if _IMPRECISE_OPTIONS & set(options):
            return Choice("imprecise-geometric", named=True)
        return Choice("combined-runs", named=False)
    return Choice("combined", named=False)


def _model_of_whole(tickets: Tickets, combined_by_name: bool) -> str:
    """For a tracker's bugs of every severity and component."""
    if _suits("shipping", tickets):
        return "shipping"
    if not combined_by_name and _suits("whole-project", tickets):
        return "whole-project"
    return "release-history" if _suits("release-history", tickets) else "combined"


def _suits(name: str, tickets: Tickets) -> bool:
    return bool(make_model(name)._suits(tickets))


def check_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"The model is {model!r}. Give a name, or an instance such as bayesrel.JelinskiMoranda().")
    return model


def settled_by_data(
    name: str, settings: dict[str, Any], data: Data | None, combined_by_name: bool = False
) -> dict[str, Any]:
    """A model's settings, with those that are left to the data."""
    if name == "covariate-geometric" and "covariates" not in settings and isinstance(data, FailureCounts):
        from bayesrel.decisions.comparison import choose_covariates

        return settings | {"covariates": choose_covariates(data)[0]["covariates"]}
    if name == "share-of-whole" and isinstance(data, Dated):
        return {"whole": _model_of_whole(data.tickets, combined_by_name)} | settings
    return settings


def suited(data: Data, model: Model) -> Any:
    """The data as this model takes them, unchecked."""
    return as_one_of(getattr(model, "data_types", ()), data)
