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
    "创建日期, 创建时间, 创建于, 已创建, 建立日期, 생성일, 만듦, 등록일, "
    "Data de envio, Data de abertura, Aberto em, Data de registro, Data do registro, Data de cadastro, Reportado em, "
    "Fecha de envío, Fecha de reporte, Fecha de registro, Fecha de apertura, Fecha de alta, Fecha de detección, "
    "Date de soumission, Date d'ouverture, Date de détection, Date de déclaration, Ouvert le, Signalé le, "
    "Meldungsdatum, Meldedatum, Gemeldet, Gemeldet am, Erfasst am, Erfassungsdatum, Eröffnet am, Gefunden am, "
    "Data di invio, Data invio, Data di apertura, Data apertura, Data segnalazione, Datum ingediend, Gemeld op, "
    "Data zgłoszenia, Datum vložení, Дата регистрации, Дата обнаружения, 登録日, 登録日時, 起票日, 発生日, 発見日, "
    "報告日, 报告日期, 提交日期, 提交时间, 发现日期, 发现时间, 回報日期, 보고 날짜, 발견일, Ngày tạo"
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
SEVERITY_HEADERS = any_of(
    "Severity, Bug severity, Defect severity, Schweregrad, Auswirkung, Sévérité, Gravité, Severidad, Gravedad, "
    "Gravidade, Severidade, Gravità, Серьезность, 重要度, 严重性, 严重程度, 심각도"
)
PRIORITY_HEADERS = any_of(
    "Priority, Priorität, Priorité, Prioridad, Prioridade, Priorità, Prioriteit, Priorytet, Приоритет, 優先度, 优先级, "
    "우선순위"
)
COMPONENT_HEADERS = any_of(
    "Component, Components, Komponente, Komponenten, Komponente(n), Composant, Composants, Componente, Componentes, "
    "Componenti, Компоненты, コンポーネント, 模块, 组件, 컴포넌트"
)
CLOSED_HEADERS = any_of(
    "Erledigt, Gelöst, Geschlossen, Geschlossen am, Résolue, Résolu, Fermé, Date de résolution, Resuelta, Resuelto, "
    "Cerrada, Fecha de cierre, Resolvido, Fechado, Data de fechamento, Risolto, Chiuso, Opgelost, Дата решения, "
    "解決日, 已解决, 解决日期, 해결일, Abgeschlossen am, Erledigt am, Date de clôture, Date de fermeture, Cerrado, "
    "Fecha de resolución, Data de resolução, Concluído em, Data di chiusura, Gesloten, Rozwiązano, Data zamknięcia, "
    "Завершенная, Завершена, Закрыта, Закрыто, Решено, Дата закрытия, "
    "終了日, 完了日, 关闭日期, 关闭时间, 结束日期, 완료일"
)
STATUS_HEADERS = any_of(
    "Status, Bug status, State, Statut, État, Estado, Stato, Situação, Статус, ステータス, 状态, 상태, "
    "Zustand, Stan, Stav, Tila, Állapot, Durum, Состояние, 状態, 狀態, Bug状态, Trạng thái, Issue status, Defect status"
)
VERSION_HEADERS = any_of(
    "Betrifft Version(en), Affecte la/les version(s), Versions affectées, Versiones afectadas, Versões afetadas, "
    "Затронутые версии, 影響バージョン, 影响版本"
)
KEY_HEADERS = any_of("Vorgangsschlüssel, Schlüssel, Clé de ticket, Clé, Clave de incidencia, Clave, Chave, Ключ, Núm")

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
_WISHES = any_of(
    "enhancement, feature, new feature, feature request, change request, improvement, suggestion, wish, question, "
    "query, task, subtask, story, user story, stories, epic, requirement, support, test, test case, spike, chore, "
    "Aufgabe, Verbesserung, Feature-Wunsch, tâche, amélioration, évolution, fonctionnalité, tarea, mejora, "
    "funcionalidad, tarefa, melhoria, recurso, funcionalidade, funzionalità, задача, улучшение"
)
WISHES = re.compile(rf"(type|kind)?({_WISHES})s?")
# In a list of defects, "documentation" is a category; in a tracker, it is other work.
OTHER_WORK = re.compile(r"(type|kind)?(enhancement|feature(request)?|question|documentation|docs|task|story|epic)")
WISHED_SEVERITIES = re.compile(rf"{OTHER_WORK.pattern}|{_WISHES}")
CATEGORIES = re.compile(
    "({})(issue|error|problem)?s?".format(
        any_of(
            "functional, functionality, non-functional, UI, GUI, UX, UI/UX, user interface, interface, usability, "
            "performance, security, compatibility, cosmetic, visual, layout, logic, logical, business logic, coding, "
            "coding logic, validation, data, database, integration, regression, crash, content, typo, syntax, "
            "configuration, accessibility, localization, localisation, funktional, fonctionnel, funcional, usabilidad, "
            "usabilidade, rendimiento, desempenho, ergonomie"
        )
    )
)
TICKET_STATES = re.compile(r"(re)?open(ed)?|new|closed|resolved|fixed|assigned|verified")
# Parts of the headers of what happens to a bug after it was opened.
LATER_EVENTS = re.compile(
    "^end|end(date|time)?$|^last|"
    + any_of(
        "clos, resol, fix, updat, modif, chang, due, complet, finish, verif, retest, target, deadline, "
        "assign, review, viewed, aktualis, geändert, erledigt, gelöst, geschlossen, fällig, mise à jour, "
        "fermé, clôtur, échéance, actualiz, atualiz, cierre, cerrad, fechad, fechamento, resuel, aggiorn, "
        "chius, обновл, закры, 更新, 完了, 解决"
    )
)
_END = re.compile(r"(test(ing)?)?end(ed|e)?(of(the)?(test(ing|s)?|observation|data))?|test(ing)?stopped|censored")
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
        "再現できません, 却下, "
        "Keine Änderung notwendig, Pas de changement requis, No se requieren cambios, No reproducible, "
        "Não é um problema, Incapaz de reproduzir, Não será necessária alteração, Nessuna modifica richiesta, "
        "重复, 无法重现, 无法再次复现, 已拒绝, 중복, 재현 불가"
    )
    + ")"
)
# A cell of labels that was saved from Python or JSON as it stood.
_NAMED = re.compile(r"""['"]name['"]:\s*['"]([^'"]*)['"]""")
_EMOJI_CODE = re.compile(r"(?<!\w):[a-z_+]+:(?!\w)")
_REMARKED = re.compile(r"(pass|fail)(?:ed)?\s*(?:[(:,]|- |with\b)", re.IGNORECASE)  # "Failed (see AB-1)"
_MARKS = dict.fromkeys("✓✔✅", "pass") | dict.fromkeys("✗✘❌", "fail")
_OUTCOMES = {
    "not run": r"untested|unexecuted|blocked|skip(ped)?|not(run|executed|tested|started|applicable|completed)|norun|na"
    r"|todo|pending|wip|inprogress|deferred|ignored|disabled|cancell?ed|aborted|descoped|scheduled|onhold|outofscope"
    r"|blockiert|bloque|bloqueado|nichtausgefuhrt|nichtgetestet|ubersprungen|nonexecute|nonteste|noejecutado|"
    + any_of(
        "omitido, omitida, saltado, pendiente, no probado, sin ejecutar, no aplica, bloqueada, não executado, "
        "não testado, ignorado, pendente, non eseguito, saltato, bloccato, ignoré, пропущен, заблокирован, "
        "не выполнен, 未実施, 未执行, 阻塞, 跳过"
    ),
    "failed": r"fail(ed|ure|s)?|f|error|broken|nok|ko|notok|ng|fehlgeschlagen|nichtbestanden|echec|echoue|fall(id)?o|"
    + any_of(
        "not passed, unsuccessful, no aprobado, no aprobada, reprobado, desaprobado, fallida, falla, no exitoso, "
        "no superado, no pasa, no pasó, reprovado, não aprovado, falhou, falha, não passou, fallito, non superato, "
        "non réussi, nicht erfolgreich, mislukt, провален, не пройден, 不合格, 失敗, 失败, 不通过, 未通过, 실패"
    ),
    "passed": r"pass(ed|es)?|p|ok|success(ful)?|done|bestanden|erfolgreich|reussi|succes|aprobado|conditionalpass|"
    + any_of(
        "aprobada, exitoso, exitosa, superado, pasa, pasó, aprovado, passou, sucesso, superato, geslaagd, пройден, "
        "успешно, 合格, 成功, 通过, 성공"
    ),
}


@lru_cache(maxsize=8192)
def outcome_of(result: str) -> str:
    """What became of a test: "passed", "failed", "not run", or "" if the word is unknown."""
    remarked = _REMARKED.match(result)
    word = remarked[1].casefold() if remarked else plain(result) or _MARKS.get(result[:1], "")
    return next((outcome for outcome, words in _OUTCOMES.items() if re.fullmatch(words, word)), "")


def means_end(cell: str) -> bool:
    """Whether a cell says that testing ended."""
    return len(cell) < 30 and bool(_END.fullmatch(plain(cell)))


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


def is_plain_bug(name: str) -> bool:
    """Whether a type is "Bug" and no more, unlike "UI bug"."""
    return bool(_BUG.fullmatch(bare_label(name)) or _BUG_ALONE.fullmatch(bare_label(name)))


def means_dismissed(name: str) -> bool:
    """Whether a resolution, status or label says that there was no new bug. "Won't fix" does not."""
    return bool(_DISMISSED.fullmatch(bare_label(name)))


def split_names(cell: str) -> list[str]:
    names = _NAMED.findall(cell) or (part.strip(" []'\"") for part in re.split(r"[,;|\n]", cell))
    return [name for name in names if name]
