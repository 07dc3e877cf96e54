"""What the paper's models and a user's term share: from draws of the parameters to a fit and ArviZ's groups."""

from typing import ClassVar

import numpy as np
import xarray as xr

from bayesrel.data import Data, DetectionLog, GroupedLog, Log
from bayesrel.errors import Notice, counted
from bayesrel.models.base import Model
from bayesrel.models.checks import Check
from bayesrel.models.draws import flat
from bayesrel.models.log_outlook import LogOutlook
from bayesrel.models.size_biased import predictive
from bayesrel.models.size_biased.checks import predictive_checks, replicated_detections
from bayesrel.models.size_biased.engines import Draws
from bayesrel.models.size_biased.evidence import Evidence
from bayesrel.models.size_biased.fit import SizeBiasedFit
from bayesrel.models.size_biased.sizes import hazard
from bayesrel.models.streams import SizeBiasedStream


class LogModel(Model):
    data_types: ClassVar[tuple[type[Data], ...]] = (DetectionLog, GroupedLog)
    recurrence: str
    found_by_inspection: int

    def _outlook(self, fit: SizeBiasedFit) -> LogOutlook:
        return LogOutlook(fit)

    def _against_the_log(self, fit: SizeBiasedFit) -> list[Check]:
        return predictive_checks(fit)

    def _detections(self, fit: SizeBiasedFit) -> dict[str, np.ndarray]:
        return replicated_detections(fit)

    def _observed(self, fit: SizeBiasedFit) -> xr.Dataset:
        return predictive.observed(fit._evidence)

    def _bugs_in_the_likelihood(self, fit: SizeBiasedFit) -> np.ndarray:
        """By draw: the real bugs, or groups, without those found by inspection."""
        return flat(fit.posterior["groups" if fit._evidence.grouped else "N"]) - self.found_by_inspection

    def _log_prior(self, fit: SizeBiasedFit) -> dict[str, np.ndarray]:
        """The answer follows the size law more than any other prior, so it counts though sizes are summed out."""
        sizes = fit._found_sizes, fit._unseen, self._bugs_in_the_likelihood(fit)
        return super()._log_prior(fit) | {"size": predictive.log_prior_of_sizes(fit.points, *sizes)}

    def _predictive_groups(self, fit: SizeBiasedFit) -> dict[str, xr.Dataset]:
        rng, total = fit.random_stream(SizeBiasedStream.PREDICTIVE), self._bugs_in_the_likelihood(fit)
        return {
            **self._prior_groups(rng, fit),
            "posterior_predictive": predictive.predicted(rng, fit.histories, fit.points, total, fit._found_sizes),
            "log_likelihood": predictive.log_likelihood(fit.histories, fit.points),
        }

    def _prior_groups(self, rng: np.random.Generator, fit: SizeBiasedFit) -> dict[str, xr.Dataset]:
        raise NotImplementedError

    def _posterior_groups(
        self, rng: np.random.Generator, log: Log, evidence: Evidence, drawn: Draws
    ) -> dict[str, xr.Dataset]:
        unseen, population = drawn.unseen, drawn.population
        draws, known = len(unseen), log.bugs_found + self.found_by_inspection
        if evidence.grouped:
            theta = hazard(drawn.values["r"])
            theta = theta if theta.ndim == 1 else theta @ evidence.inputs / evidence.exposure
            population = population.with_group_counts(rng, theta, evidence.exposure)
            totals = {
                "N": known + population.total_bugs(draws),
                "groups": evidence.found + self.found_by_inspection + unseen,
            }
        else:
            totals = {"N": known + unseen}
        posterior = predictive.as_dataset(totals | drawn.values | {"B": population.total_size(draws)})
        return {"posterior": posterior, "unseen": population.to_dataset()}

    def _data_notices(self, log: Log, evidence: Evidence) -> list[Notice]:
        notices = []
        if came_back := int(((log.hits > 0).sum(axis=1) > 1).sum()):
            used = "its first phase" if self.recurrence == "first" else "its last phase, with all its hits"
            message = (
                f"{came_back:,} of {counted(evidence.found, 'group' if evidence.grouped else 'bug')} "
                f"({came_back / evidence.found:.0%}) came back in a later phase. Each counts once, in {used}. "
                "The model takes repairs to work, so found bugs that are still there come on top of this answer."
            )
            notices.append(Notice("bugs-came-back", message))
        faced = evidence.hits + evidence.misses
        if evidence.grouped and evidence.exposure > 10 * np.median(faced) and evidence.exposure > 2 * faced.max():
            message = (
                f"Unseen groups are taken to have faced {evidence.exposure:,} inputs, but no found group faced more "
                f"than {faced.max():,}. That assumption drives the answer: check the rows of the group 'undetected'."
            )
            notices.append(Notice("unseen-exposure", message))
        return notices
