"""All the bugs of a long-running project, forecast from its recent weeks."""

from bayesrel.models.trackers.whole_project.model import WholeProject

__all__ = ["WholeProject"]
