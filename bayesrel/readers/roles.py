"""What a column can mean, and the headers that say so."""

import re
import unicodedata

_UNIT = r"(in)?(cpu)?(ms|s|secs?|seconds|m|mins?|minutes|h|hrs?|hours|days|weeks)"
_FOUND = r"(n|num|numberof|noof|new)?(fault|(failure|fault|bug|defect|error)(s|s?(count|found|detected)))"
_CLOCK = rf"(test|testing|cpu|execution|exec|operating)?(times?({_UNIT})?|hours|hrs|minutes|seconds)"
_SO_FAR = r"(cum|cumul|cumulative|cumulated|accumulated|total)"

# Patterns match a whole header once `plain` has reduced it. Earlier patterns of a role win over later ones.
ROLES: dict[str, tuple[str, ...]] = {
    "phase": (
        r"(test|testing)?(phase|cycle|round|zyklus|ciclo|fase|stage)(name|no|nr|number)?",
        r"(test)?(run|lauf)(name|no|nr|number)?",
        r"(test)?(build|sprint|iteration)(name|no|nr|number)?",
        r"(test)?(phase|cycle|round|run|build|sprint)(id|key)",
        r"milestone|release|version|fixversions?",
    ),
    "phase_order": (r"phaseorder",),
    "defect": (
        r"idcol\d+",
        r"(execution|step|linked|related|associated|jira)?(defect|bug|fault|fehler|anomalie|defaut)s?"
        r"(ids?|keys?|no|nr|numbers?|refs?|links?|found|raised)?\d*",
        r"(linked|related)?(issue|ticket|jira)s?(ids?|links?)?\d*",
    ),
    "result": (
        r"(execution|test|run)(status|result|outcome)",
        r"result|outcome|verdict|passfail|ergebnis|resultat|resultado",
        r"status|state|statut|etat|estado",
    ),
    "test": (
        r"(test)?case(id|key|no|number)?|tc(id|no)?",
        r"test(case)?(name|id|key|no)?|testfall",
        r"issuekey|scenario|title|name|summary",
    ),
    "execution": (r"(test)?execution(id|key)",),
    "date": (r"(tested|executed|run)(on|at)|(execution|test|run)date", r"date|datum|fecha|data|timestamp|datetime"),
    "group": (r"(bug)?group(id|name)?",),
    "inputs": (r"(n|num|numberof|test)?inputs|(tests|testcases|cases)(run|executed)|executions",),
    "detections": (r"(n|num|numberof)?(detections|hits)",),
    "failure_time": (
        r"ft",
        rf"{_SO_FAR}?(failuretimes?|timeoffailure)({_UNIT})?{_SO_FAR}?",
        rf"ft{_UNIT}",
    ),
    "gap": (
        r"if",
        rf"(if|gaps?|tbf|inter(failure|arrival)(times?)?|times?(betweenfailures?|sincelastfailure))({_UNIT})?",
    ),
    "failure_number": (r"fn|failure(no|nr|number)?",),
    "indicator": (r"indicator",),
    "count": (r"fc", _FOUND, r"counts?"),
    "cumulative_count": (r"cfc", rf"{_SO_FAR}({_FOUND}|counts?)|{_FOUND}({_SO_FAR}|todate|sofar)"),
    "end_time": (r"t", rf"({_SO_FAR}|elapsed){_CLOCK}|{_CLOCK}({_SO_FAR}|elapsed)|endtime|intervalend"),
    "length": (r"it|interval(length|time)|length|duration",),
    "time": (_CLOCK,),
    "period": (r"(test)?(week|day|month|period|interval)s?(no|nr|number|ending|starting)?",),
    "runs": (
        r"(n|num|numberof|noof)?(test)?runs|runs?counts?|runlengths?",
        r"(n|num|numberof)?(runs|executions|demands|trials)(between|to|until|before|per|sincelast)(next)?failures?",
    ),
    "cumulative_runs": (rf"{_SO_FAR}runs|runs({_SO_FAR}|sofar)",),
    "covariate": (),
}


def plain(text: str) -> str:
    """Letters and digits only, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def spelling(text: str) -> str:
    """What is left of a name without its case, spaces and character width."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def matching(role: str, headers: list[str]) -> list[list[int]]:
    """The positions of the headers that suit a role, in groups from the best pattern to the worst."""
    reduced = [plain(header) for header in headers]
    groups = ([at for at, name in enumerate(reduced) if re.fullmatch(pattern, name)] for pattern in ROLES[role])
    return [group for group in groups if group]


def is_known(header: str) -> bool:
    return len(header) < 80 and any(matching(role, [header]) for role in ROLES)
