"""The model and its estimates."""

from functools import cached_property

from bayesrel.presentation.figures import interval_table, stated
from bayesrel.presentation.frames import intervals_frame
from bayesrel.presentation.sections.base import Facts, Finding, Frames, Tables


class Method(Finding):
    def facts(self) -> Facts:
        if self.fit is None:
            return dict.fromkeys(("model", "method", "engine")) | {"level": self.level}
        fit = self.fit
        return {
            "model": fit.model.name,
            "method": fit.method,
            "engine": fit.engine,
            "seed": fit.seed,
            "level": self.level,
        }


class Estimates(Finding):
    """The parameters as JSON and as a frame. Each family prints its own table."""

    def facts(self) -> Facts:
        fit = self.fit
        if fit is None:
            return {"parameters": {}, "diagnostics": {}}
        facts = {
            "settings": fit.model.settings(),
            "parameters": fit.parameters(self.level),
            "diagnostics": fit.diagnostics,
        }
        if fit.method == "mle":
            facts |= {"loglik": fit.loglik, "aic": fit.aic, "bic": fit.bic, "status": fit.status}
        return facts

    def frames(self) -> Frames:
        return {"parameters": intervals_frame(self.facts()["parameters"])}


class Parameters(Finding):
    """The words and the table of `fit`."""

    def applies(self) -> bool:
        return not (self.assessment.bounds or self.assessment.fuzzy)

    def sentences(self) -> list[str]:
        fit, name = self.fit, self.fit.model.name
        if fit.method == "mle":
            scores = "" if fit.loglik is None else f", log-likelihood {fit.loglik:.3f}, AIC {fit.aic:.2f}"
            return [f"Model {name} by maximum likelihood: {fit.status}{scores}."]
        priors = [f"Prior: {line}" for line in repr(fit.model.priors).splitlines()]
        return [f"Model {name}, engine {fit.engine}, seed {fit.seed}.", *priors]

    def tables(self) -> Tables:
        return {f"Parameters, with {stated(self.level)} intervals": interval_table(self.fit.parameters(self.level))}


class OtherParameters(Parameters):
    """In an analysis, for a model whose family has no table of its own."""

    has_technical_tables = True

    def applies(self) -> bool:
        has_own_figures = self.assessment.growth or self.assessment.log or self.assessment.builds
        return bool(self.fit) and super().applies() and not has_own_figures

    def sentences(self) -> list[str]:
        return []


class Baseline(Finding):
    """The maximum-likelihood answer, beside a Bayesian one."""

    has_technical_tables = True

    @cached_property
    def _figures(self) -> Facts | None:
        fit = self.assessment.growth
        mle = None if fit is None else fit.baseline
        if mle is None:
            return None
        return {"status": mle.status, "loglik": mle.loglik, "aic": mle.aic, "parameters": mle.parameters(self.level)}

    def facts(self) -> Facts:
        return {"baseline": self._figures}

    def tables(self) -> Tables:
        figures = self._figures
        if figures is None:
            return {}
        return {f"By maximum likelihood ({figures['status']})": interval_table(figures["parameters"])}

    def frames(self) -> Frames:
        return {} if self._figures is None else {"baseline": intervals_frame(self._figures["parameters"])}
