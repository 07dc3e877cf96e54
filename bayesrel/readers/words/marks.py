"""What a ticket's type, version or label says besides "bug": a request, no version at all, or a severity."""

import re

from bayesrel.readers.words.vocabulary import WISHES, any_of, bare_label, means_bug, plain

_REQUEST = re.compile(
    any_of(
        "change request, request for change, feature request, enhancement, new feature, Änderungsantrag, "
        "Änderungswunsch, Änderungsanforderung, demande de changement, demande d'évolution, demande de modification, "
        "solicitud de cambio, petición de cambio, nueva funcionalidad, solicitação de mudança, pedido de alteração, "
        "solicitação de alteração, requisição de mudança, nova funcionalidade, melhoria, richiesta di modifica, "
        "wijzigingsverzoek, запрос на изменение, 変更要求, 仕様変更, 要望, 需求变更, 变更请求, 변경 요청"
    )
)
_NO_VERSION = re.compile(
    r"|no(affected|affects|fix)?(versions?|milestone)|"
    + any_of(
        "unknown, unspecified, undefined, unscheduled, not set, not specified, none, null, n/a, TBD, unbekannt, keine, "
        "inconnu, inconnue, aucune, desconocido, desconocida, ninguna, desconhecido, desconhecida, nenhuma, "
        "неизвестно, неизвестна, 不明, 未知"
    )
)
_SEVERITY = re.compile(r"(?:severity|sev)[\s:/_=-]+(.+)|(s(?:ev)?\d)\b.*|s[:/-]\s*(critical|high|medium|low)", re.I)
_URGENCY = re.compile(
    r"(?:priority|prio)[\s:/_=-]+(.+)|(.+?)[\s_-]priority|(p\d)\b.*|p[:/-]\s*(critical|high|medium|low)"
    r"|(blocker|critical|major|minor|trivial)(?: bug)?",
    re.I,
)


def is_request(name: str) -> bool:
    """Whether a type or category asks for a change, whatever else it says, as "Change request (customer)" does."""
    return bool(_REQUEST.search(plain(name))) and not means_bug(name)


def is_wish(name: str) -> bool:
    """Whether a type is other work than a bug."""
    return bool(WISHES.fullmatch(bare_label(name))) or is_request(name)


def means_no_version(name: str) -> bool:
    """Trackers fill an empty field with a word, such as YouTrack's "Unknown" and Bugzilla's "unspecified"."""
    return bool(_NO_VERSION.fullmatch(plain(name)))


def severity_in(label: str) -> str:
    """The label "severity: high" gives "high". Empty for a label that names no severity."""
    return _level(_SEVERITY, label)


def urgency_in(label: str) -> str:
    """The same for "priority: high", "P1" and a bare "critical"."""
    return _level(_URGENCY, label)


def _level(pattern: re.Pattern[str], label: str) -> str:
    found = pattern.fullmatch(label[:100])
    return next(filter(None, found.groups())) if found else ""
