"""The model and its estimates."""

from functools import cached_property

from bayesrel.presentation.figures import interval_table, stated
from bayesrel.presentation.sections.base import Facts, Finding, Tables


class Method(Finding):
    def facts(self) -> Facts:
        if self.fit is None:
            return dict.fromkeys(("model", "method", "engine")) | {"level": self.level}
        named = {key: getattr(self.fit, key) for key in ("method", "engine", "seed")}
        return {"model": self.fit.model.name, **named, "level": self.level}


class Estimates(Finding):
    """Only JSON: each family has its own table."""

    def facts(self) -> Facts:
        if (fit := self.fit) is None:
            return {"parameters": {}, "diagnostics": {}}
        found = {"settings": fit.model.settings(), "parameters": fit.parameters(self.level)}
        scores = {key: getattr(fit, key) for key in ("loglik", "aic", "bic", "status") if fit.method == "mle"}
        return found | {"diagnostics": fit.diagnostics} | scores


class Parameters(Finding):
    """The words and the table of `fit`."""

    def applies(self) -> bool:
        return not (self.assessment.bounds or self.assessment.fuzzy)

    def sentences(self) -> list[str]:
        fit, name = self.fit, self.fit.model.name
        if fit.method == "mle":
            height = "" if fit.loglik is None else f", log-likelihood {fit.loglik:.3f}, AIC {fit.aic:.2f}"
            return [f"Model {name} by maximum likelihood: {fit.status}{height}."]
        priors = [f"Prior: {line}" for line in repr(fit.model.priors).splitlines()]
        return [f"Model {name}, engine {fit.engine}, seed {fit.seed}.", *priors]

    def tables(self) -> Tables:
        return {f"Parameters, with {stated(self.level)} intervals": interval_table(self.fit.parameters(self.level))}


class OtherParameters(Parameters):
    """In an analysis, for a model whose family has no table of its own."""

    has_technical_tables = True

    def applies(self) -> bool:
        return bool(self.fit) and super().applies() and not (self.assessment.growth or self.assessment.log)

    def sentences(self) -> list[str]:
        return []


class Baseline(Finding):
    """The maximum-likelihood answer, beside a Bayesian one."""

    has_technical_tables = True

    @cached_property
    def _figures(self) -> Facts | None:
        if (fit := self.assessment.growth) is None or (mle := fit.baseline) is None:
            return None
        return {"status": mle.status, "loglik": mle.loglik, "aic": mle.aic, "parameters": mle.parameters(self.level)}

    def facts(self) -> Facts:
        return {"baseline": self._figures}

    def tables(self) -> Tables:
        if (figures := self._figures) is None:
            return {}
        return {f"By maximum likelihood ({figures['status']})": interval_table(figures["parameters"])}
