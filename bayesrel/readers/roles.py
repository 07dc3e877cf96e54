"""What a column can mean, and the headers that say so."""

import re
import unicodedata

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
