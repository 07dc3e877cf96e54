"""What trackers and testers call things, in the languages that trackers are translated into."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """Letters and digits only, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def any_of(names: str) -> str:
    """A pattern for comma-separated names, as `plain` leaves them."""
    return "|".join(map(plain, names.split(",")))


OPENED_HEADERS = any_of(
    "Erstellt, Erstellt am, Erstellungsdatum, Erstelldatum, Angelegt, Angelegt am, Geöffnet, Création, Créé, Créée, "
    "Créé le, Date de création, Creado, Creada, Creado el, Fecha de creación, Criado, Criada, Criado em, "
    "Data de criação, Creato, Creata, Creato il, Data di creazione, Data creazione, Aangemaakt, Aangemaakt op, "
    "Gemaakt, Skapad, Opprettet, Oprettet, Luotu, Utworzono, Utworzone, Utworzony, Data utworzenia, Vytvořeno, "
    "Létrehozva, Oluşturuldu, Oluşturulma tarihi, Создано, Создан, Создана, Дата создания, 作成日, 作成日時, "
    "创建日期, 创建时间, 创建于, 已创建, 建立日期, 생성일, 만듦, 등록일"
)
TICKET_TYPE_HEADERS = any_of(
    "Issue Type, Work Item Type, Work Type, Ticket Type, Tracker, Vorgangstyp, Arbeitselementtyp, Type de ticket, "
    "Type de demande, Type d'élément de travail, Tipo de incidencia, Tipo de elemento de trabajo, Tipo de item, "
    "Tipo de problema, Tipo de pendência, Tipo di ticket, Tipo ticket, Tipo di segnalazione, Typ zgłoszenia, "
    "Typ zagadnienia, Typ požadavku, Ärendetyp, Тип задачи, Тип запроса, Трекер, 課題タイプ, トラッカー, 问题类型, "
    "事务类型, 工作项类型, 跟踪, 이슈 유형"
)
TYPE_HEADERS = any_of("Type, Kind, Typ, Art, Tipo, Soort, Tyyppi, Тип, 種別, 种类, 类型, 유형")
LABEL_HEADERS = any_of(
    "Label, Labels, Tag, Tags, Stichwörter, Étiquettes, Etiquetas, Rótulos, Etichette, Etykiety, Метки, ラベル, "
    "标签, 레이블"
)
RESOLUTION_HEADERS = any_of(
    "Resolution, Lösung, Resolución, Resolução, Risoluzione, Oplossing, Rozwiązanie, Решение, Резолюция, 解決状況, "
    "解决结果, 해결책, State reason, Resolved reason, Close reason, Reason, Grund, Raison, Motivo"
)
STATUS_HEADERS = any_of(
    "Status, Bug status, State, Statut, État, Estado, Stato, Situação, Статус, ステータス, 状态, 상태"
)
VERSION_HEADERS = any_of(
    "Betrifft Version(en), Affecte la/les version(s), Versions affectées, Versiones afectadas, Versões afetadas, "
    "Затронутые версии, 影響バージョン, 影响版本"
)
KEY_HEADERS = any_of("Vorgangsschlüssel, Schlüssel, Clé de ticket, Clé, Clave de incidencia, Clave, Chave, Ключ")

_BUG = re.compile(
    any_of(
        "bug, bugs, subbug, defect, defects, Fehler, bogue, anomalie, défaut, defecto, defeito, difetto, błąd, bugg, "
        "ошибка, баг, дефект, バグ, 不具合, 障害, 缺陷, 故障, 错误, 버그, 결함"
    )
)
# These also name areas of work, as in "error handling", so they count only by themselves.
_BUG_ALONE = re.compile(
    rf"(type|kind)?({any_of('error, errores, erro, errore, fault, fout, fel, feil, fejl, virhe, chyba, hiba, hata')})"
)
_NOT_A_BUG = re.compile(r"not|non|no|isn|kein|pas|не|fix|fixes|bash|bounty|hunt|first|needs|tracker|tracking|triage")
OTHER_WORK = re.compile(r"(type|kind)?(enhancement|feature(request)?|question|documentation|docs|task|story|epic)")
_DISMISSED = re.compile(
    r"(status|resolution|resolved|closed|verified|triage|type|kind|r|s)?(as)?("
    r"dup(e|l|licated?)?|inva(lid)?|not(an?)?(problem|bug|issue|defect)|worksforme|rejected"
    r"|(cannot|cant|couldnot|unableto|no)repro(duce)?|(not|non|un|ir)reproduc[ai]ble|(works|working)?as(designed"
    r"|intended|expected)|bydesign|nochangerequired|"
    + any_of(
        "Duplikat, Doppelt, Ungültig, Kein Fehler, Kein Problem, Nicht reproduzierbar, Kann nicht reproduziert werden, "
        "Abgewiesen, Abgelehnt, Doublon, Dupliqué, En double, Invalide, Non valide, Impossible à reproduire, "
        "Impossible de reproduire, Non reproductible, Pas un bug, Pas un problème, Rejeté, Duplicado, Duplicada, "
        "Inválido, Inválida, No válido, No se puede reproducir, No es un error, Rechazada, Rechazado, "
        "Não é possível reproduzir, Não reproduzível, Rejeitada, Rejeitado, Duplicato, Non valido, "
        "Impossibile riprodurre, Non riproducibile, Rifiutato, Duplicaat, Niet reproduceerbaar, Afgewezen, "
        "Nie można odtworzyć, Odrzucony, Дубликат, Не воспроизводится, Не ошибка, Отклонена, Отклонен, 重複, 再現不可, "
        "再現できません, 却下, 重复, 无法重现, 无法再次复现, 已拒绝, 중복, 재현 불가"
    )
    + ")"
)
_EMOJI_CODE = re.compile(r"(?<!\w):[a-z_+]+:(?!\w)")
_OUTCOMES = {
    "not run": r"untested|unexecuted|blocked|skip(ped)?|not(run|executed|tested|started|applicable|completed)|norun|na"
    r"|todo|pending|wip|inprogress|deferred|ignored|disabled|cancell?ed|aborted|descoped|scheduled|onhold|outofscope"
    r"|blockiert|bloque|bloqueado|nichtausgefuhrt|nichtgetestet|ubersprungen|nonexecute|nonteste|noejecutado",
    "failed": r"fail(ed|ure|s)?|f|error|broken|nok|ko|notok|ng|fehlgeschlagen|nichtbestanden|echec|echoue|fall(id)?o",
    "passed": r"pass(ed|es)?|p|ok|success(ful)?|done|bestanden|erfolgreich|reussi|succes|aprobado|conditionalpass",
}


def outcome_of(result: str) -> str:
    """What became of a test: "passed", "failed", "not run", or "" if the word is unknown."""
    return next((outcome for outcome, words in _OUTCOMES.items() if re.fullmatch(words, plain(result))), "")


def bare_label(label: str) -> str:
    """A label without its case, punctuation and emoji."""
    return plain(_EMOJI_CODE.sub("", label)) or plain(label) or label


def means_bug(name: str) -> bool:
    """Whether a type or label says "bug": `Bug :bug:` and `kind/bug` do; `debug` and `not-a-bug` do not."""
    text = unicodedata.normalize("NFKC", _EMOJI_CODE.sub("", name).strip() or name)
    words = [plain(word) for word in re.findall(r"[^\W_]+", text)]
    if not words:
        return "🐛" in name or "🐞" in name
    if any(map(_NOT_A_BUG.fullmatch, words)):
        return False
    return any(map(_BUG.fullmatch, words)) or bool(_BUG_ALONE.fullmatch("".join(words)))


def means_dismissed(name: str) -> bool:
    """Whether a resolution, status or label says that there was no new bug. "Won't fix" does not."""
    return bool(_DISMISSED.fullmatch(bare_label(name)))
