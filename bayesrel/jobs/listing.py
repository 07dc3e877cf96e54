"""The command `list`."""

from bayesrel import datasets
from bayesrel.decisions.model_choice import DEFAULT_FOR
from bayesrel.errors import check_choice
from bayesrel.models.registry import make_model, models
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.catalogue import DataSets, Models


def _data_sets() -> DataSets:
    keys = ("name", "description", "credit", "licence", "shipped")
    return DataSets([{key: getattr(datasets.describe(name), key) for key in keys} for name in datasets.names()])


def _models() -> Models:
    def kinds(name: str) -> list[str]:
        maker = models()[name]  # a class, which may need settings; or what makes a model of one curve
        return [data.kind for data in (maker if hasattr(maker, "data_types") else make_model(name)).data_types]

    names = [*DEFAULT_FOR, *sorted(set(models()) - set(DEFAULT_FOR))]
    return Models([{"name": name, "data": kinds(name), "default_for": DEFAULT_FOR.get(name)} for name in names])


def listing(what: str | None = None) -> Answer:
    """The data sets, the models, or both."""
    lists = {"datasets": _data_sets, "models": _models}
    return Answer(lists[name]() for name in ([check_choice("list", what, lists)] if what else lists))
