"""What users would meet."""

from dataclasses import dataclass

from bayesrel.errors import counted
from bayesrel.models.draws import interval
from bayesrel.models.outlook import Outlook
from bayesrel.presentation.sections.base import Facts, Section
from bayesrel.presentation.when import rough_span


@dataclass(frozen=True)
class Shipped(Section):
    """The inputs that would fail within `horizon`, were testing to stop `after` more inputs."""

    horizon: float
    after: float
    new_bugs: Facts
    failing_inputs: Facts
    with_failed_repairs: Facts | None

    @classmethod
    def of(
        cls, outlook: Outlook, horizon: float, after: float, level: float, new_bugs: Facts | None = None
    ) -> "Shipped | None":
        """None unless the model knows which inputs fail. `new_bugs` saves drawing them again."""
        failing = outlook.failing_inputs(horizon, after)
        if failing is None:
            return None
        on_new_bugs, with_failed_repairs = failing
        new_bugs = new_bugs or interval(outlook.new_bugs(horizon, after), level)
        in_all = None if with_failed_repairs is None else interval(with_failed_repairs, level)
        return cls(horizon, after, new_bugs, interval(on_new_bugs, level), in_all)

    def facts(self) -> Facts:
        return {
            "horizon": self.horizon,
            "new_bugs": self.new_bugs,
            "failing_inputs": self.failing_inputs,
            "failing_inputs_with_failed_repairs": self.with_failed_repairs or self.failing_inputs,
        }

    def sentences(self) -> list[str]:
        when = f"after {counted(self.after, 'more input')}" if self.after else "now"
        repairs = ""
        if self.with_failed_repairs:
            repairs = f" With the bugs not fixed between cycles, {rough_span(self.with_failed_repairs)} would fail."
        inputs = counted(max(round(self.horizon), 1), "input")
        return [
            f"If it shipped {when}, {rough_span(self.failing_inputs)} of the next {inputs} would "
            f"fail, on {rough_span(self.new_bugs)} new bugs.{repairs}"
        ]
