"""The command `simulate`."""

import inspect
from collections.abc import Mapping
from typing import Any

from bayesrel.errors import check_choice
from bayesrel.jobs.options import Options
from bayesrel.presentation.answer import Answer
from bayesrel.presentation.sections.data import Simulated


def simulate(
    model: str = "size-biased", out: str | None = None, truth: Mapping[str, Any] | None = None, **given: Any
) -> Answer:
    """Simulated data, written to `out` or else returned as CSV text under the key `csv`."""
    options = Options(given)
    chosen = options.model(model)
    values = dict(truth or {}) | options.take(["N"]) | options.take_for(chosen.simulate)
    options.finish(f"simulating {chosen.name}")
    accepted = inspect.signature(chosen.simulate).parameters
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values()):
        for name in values:
            check_choice("parameter", name, set(accepted) - {"seed"})
    data = chosen.simulate(**values, seed=options.seed)
    if out is not None:
        data.to_csv(out)
    return Answer([Simulated(data, chosen.name, values, options.seed, out)])
