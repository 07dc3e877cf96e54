"""The default for runs between failures."""

from dataclasses import replace
from typing import Any

from bayesrel.data import RunCounts
from bayesrel.models.base import Fit
from bayesrel.models.checks import Check
from bayesrel.models.draws import DRAWS, choose_seed
from bayesrel.models.growth.default import Combined
from bayesrel.models.growth.local_trend import LocalTrend
from bayesrel.models.imprecise.geometric import ImpreciseGeometric
from bayesrel.models.outlook import Outlook


class CombinedRuns(ImpreciseGeometric):
    """The imprecise geometric bounds on the next run, with the outlook of `combined`, which takes runs as time."""

    name = "combined-runs"

    def fit(
        self,
        data: Any,
        *,
        method: str | None = None,
        engine: str | None = None,
        draws: int = DRAWS,
        seed: int | None = None,
        chains: int | None = None,
        tune: int | None = None,
        target_accept: float | None = None,
    ) -> Any:
        fit = super().fit(
            data, method=method, engine=engine, draws=draws, chains=chains, tune=tune, target_accept=target_accept
        )
        fit.seed, fit.diagnostics["draws"] = choose_seed(seed), draws
        return fit

    def _outlook(self, fit: Fit) -> Outlook:
        runs: RunCounts = fit.data
        model_type = Combined if runs.bugs_found >= Combined._fewest_bugs else LocalTrend
        model = model_type(no_pauses=True)  # a pause adds no runs, so it leaves no silence
        return model.fit(runs.to_times(), draws=fit.diagnostics["draws"], seed=fit.seed).outlook

    def _checks(self, fit: Fit) -> list[Check]:
        """The bounds decide nothing here, so neither does their misfit."""
        in_time = fit.outlook.fit
        of_bounds = [replace(check, of_fit=False, model=ImpreciseGeometric.name) for check in super()._checks(fit)]
        return [*in_time.model._checks(in_time), *of_bounds]
