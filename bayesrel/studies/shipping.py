"""Sending a user's own models, curves and priors to workers, which have not run the code that defines them."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from bayesrel.errors import InputError
from bayesrel.models import registry
from bayesrel.models.priors import as_prior
from bayesrel.options import spelled
from bayesrel.studies.spec import Scenario


def packed_classes(scenarios: Iterable[Scenario]) -> bytes:
    """They travel by value, as Dask's own tasks do, so a worker needs no copy of the user's files. None is stored."""
    import cloudpickle

    used = {cls for scenario in scenarios for cls in _classes_of(scenario)}
    own = sorted((cls for cls in used if not registry.is_built_in(cls)), key=lambda cls: cls.__name__)
    names = {cls.__module__ for cls in own} - {"__main__"} - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if name in sys.modules]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(own)
    except Exception as error:  # pickling fails in many ways
        raise InputError(
            f"{', '.join(cls.__name__ for cls in own)} cannot be sent to the workers: {error}. Keep open files and "
            f"locks out of the class, or leave out {spelled('workers')} and {spelled('scheduler')}."
        ) from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _classes_of(scenario: Scenario) -> Iterator[type]:
    for part in (scenario.simulate, *scenario.fit.fitters()):
        model = part.make()
        yield from (*model._classes(), *map(type, model.priors.values()))
    if isinstance(sizes := scenario.truth.get("sizes"), str | dict):
        with suppress(InputError):  # a user's simulator may mean something else by it
            yield type(as_prior(sizes))


def define_classes(packed: bytes) -> None:
    import cloudpickle

    classes: list[Any] = cloudpickle.loads(packed)
    for cls in classes:
        cls._register()  # a class that is rebuilt gets its name only after it is made
