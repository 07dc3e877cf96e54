"""What a column can mean, and the headers that say so."""

import re
import unicodedata
from functools import lru_cache

from bayesrel.readers.words import vocabulary as words
from bayesrel.readers.words.vocabulary import plain

_UNIT = r"(in)?(cpu)?(ms|s|secs?|seconds|m|mins?|minutes|h|hrs?|hours|days|weeks)"
_FOUND = r"(n|num|numberof|noof|new)?(fault|(failure|fault|bug|defect|error)(s|s?(count|found|detected)))"
_CLOCK = rf"(test|testing|cpu|execution|exec|operating)?(times?({_UNIT})?|hours|hrs|minutes|seconds)"
_SUBJECT = r"(bug|defect|issue)?"
_REPORTED = (
    "created|opened|reported|submitted|raised|logged|filed|found|detected|discovered|identified|entered|observed"
)
_REPORTING = (
    "creation|create|open|opening|report|reporting|submit|submission|raise|log|logging|entry|detect|detection"
    "|discovery|identification|occurrence"
)
_CUSTOM = r"(customfields?|custom|cf)?"  # as in Jira's "Custom field (Severity)" and Bugzilla's "cf_severity"
_DATE_HINT = r"(utc|ddmmm?yy(yy)?|mmddyy(yy)?|yyyymmdd)?"
_SO_FAR = r"(cum|cumul|cumulative|cumulated|accumulated|total)"


def _field(names: str) -> str:
    """A tracker's header, alone or as the path to it in the JSON of Jira or Azure DevOps."""
    return rf"(fields)?(system|microsoftvsts(common|build))?({names})(names?)?"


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
        r"(execution|test|testcase|run)(status|result|outcome)",
        r"results?|outcome|verdict|(status|result)?pass(ed)?(or)?fail(ed)?(blocked|notexecuted)?|ergebnis|resultat|resultado",
        r"status|state|statut|etat|estado",
    ),
    "test": (
        r"(test)?case(id|key|no|number)?|tc(id|no)?",
        r"test(case)?(name|id|key|no)?|testfall|caso(de(prueba|teste))?|casdetest",
        r"issuekey|scenario|title|name|summary",
    ),
    "branch": (r"(git|source|head|ci|build|commit)?branch(name)?", r"(git|ci|cicommit)?ref(name)?"),
    "commit": (r"(git|head|ci)?(commit|sha)(id|sha|hash)?|git(hash|revision)",),
    "retry": (r"(test|run)?(attempts?|try|tries|retry|retries|reruns)(no|nr|number|index|count)?",),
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
    "opened": (
        _field(
            rf"(date|time)?(created|creation|opened)(on|at|ts)?(date)?(time)?(utc)?|opendate|create(date|time)|{words.OPENED_HEADERS}"
        ),
        rf"{_SUBJECT}(date(time)?|time)?{_SUBJECT}({_REPORTED})(on|at)?(date)?(time)?{_DATE_HINT}"
        rf"|{_SUBJECT}({_REPORTING}|failure|bug|defect|issue|incident)(date(time)?|timestamp){_DATE_HINT}"
        rf"|date(of)?{_SUBJECT}({_REPORTING}|failure){_DATE_HINT}",
    ),
    "type": (_field(words.TICKET_TYPE_HEADERS), _field(words.TYPE_HEADERS), r"(bug|item)type"),
    "label": (_field(rf"({words.LABEL_HEADERS})\d*"),),
    "keyword": (r"keywords",),
    "severity": (
        _field(words.SEVERITY_HEADERS),
        _field(rf"{_CUSTOM}{_SUBJECT}({words.SEVERITY_HEADERS})(level|value|fromlabels)?"),
    ),
    "priority": (_field(words.PRIORITY_HEADERS),),
    "component": (_field(rf"({words.COMPONENT_HEADERS})\d*"), _field(r"componentid|modules?|area(path)?|category")),
    "closed": (
        _field(rf"{_SUBJECT}(date|time)?(cflast)?(resolved|closed|fixed)(on|at)?(date)?(time)?{_DATE_HINT}"),
        _field(rf"(resolution|close|closing|closure|fix)(date|time)|dateof(closure|resolution)|{words.CLOSED_HEADERS}"),
        _field(r"(date)?(completed|cancell?ed)(on|at)?(date)?|(completion|cancellation)date"),
    ),
    "updated": (
        _field(r"(date)?(last)?(updated?|modified|changed?)(on|at)?(date)?(time)?(utc)?|deltats|aktualisiert"),
    ),
    "resolution": (_field(words.RESOLUTION_HEADERS),),
    "status": (_field(words.STATUS_HEADERS),),
    "version": (
        _field(rf"affect(s|ed)versions?\d*|foundin(version|build|release)?|{words.VERSION_HEADERS}"),
        _field(rf"versions?(frommilestone)?|{_CUSTOM}foundin(version|build|release)?"),
    ),
    "fix_version": (
        _field(r"fix(ed)?(in)?versions?\d*|fixedin|targetversion|losungsversion(en)?"),
        _field(r"(target)?milestone(title)?"),
    ),
    "title": (
        _field(rf"{_SUBJECT}(title|summary|subject)|short(desc|description)|zusammenfassung|titel|titre|titulo"),
    ),
    "owner": (_field(r"(assignees?|assignedto|owner)(displayname|login|username)?|bearbeiter|responsable"),),
    "url": (r"(html|web)url", rf"{_SUBJECT}(url|link|permalink)"),
    "key": (_field(rf"(issue|bug|defect|ticket|workitem)?(key|id|number|no|nr)|iid|#|{words.KEY_HEADERS}"),),
}
_ROUND = r"cycle|round|phase|run|build|sprint|iteration|release|pass|drop|week|day|zyklus|lauf|ciclo|fase|lần"
_CYCLE = re.compile(
    rf"(?<![a-z])((re)?test ?)?({_ROUND})[\s_#:.-]*v?\d|\d(st|nd|rd|th) (test )?({_ROUND})\b|^(v|r|rc)\d[\d.]*$",
    re.IGNORECASE,
)
_KNOWN = re.compile("|".join(pattern for patterns in ROLES.values() for pattern in patterns))


def spelling(text: str) -> str:
    """What is left of a name without its case, spaces and character width."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def matching(role: str, headers: list[str]) -> list[list[int]]:
    """The positions of the headers that suit a role, in groups from the best pattern to the worst."""
    reduced = [plain(header) or header for header in headers]
    groups = ([at for at, name in enumerate(reduced) if re.fullmatch(pattern, name)] for pattern in ROLES[role])
    return [group for group in groups if group]


@lru_cache(4096)
def is_known(header: str) -> bool:
    return len(header) < 80 and bool(_KNOWN.fullmatch(plain(header)))


def names_cycle(text: str) -> bool:
    """Whether a header or heading is the name of one round of testing, such as "Cycle 2" or "2nd run"."""
    return len(text) < 80 and bool(_CYCLE.search(text))
