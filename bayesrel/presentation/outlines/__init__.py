"""An outline for each kind of answer: which sections it has, and what of them goes on the first screen."""

from bayesrel.data import Dated
from bayesrel.data.trackers import has_work_list
from bayesrel.presentation.outlines.base import Outline
from bayesrel.presentation.outlines.log import LogOutline
from bayesrel.presentation.outlines.series import SeriesOutline
from bayesrel.presentation.outlines.suite import SuiteOutline
from bayesrel.presentation.outlines.tracker import ProjectOutline, VersionOutline
from bayesrel.presentation.outlines.work_list import WorkListOutline
from bayesrel.presentation.sections.base import Question


def outline_for(question: Question) -> Outline:
    assessment = question.assessment
    if assessment.builds is not None:
        return SuiteOutline(question)
    if assessment.has_log_goal:
        return LogOutline(question)
    if has_work_list(assessment.data):
        return WorkListOutline(question)
    if isinstance(assessment.data, Dated):
        return VersionOutline(question) if assessment.data.tickets.version else ProjectOutline(question)
    return SeriesOutline(question)
