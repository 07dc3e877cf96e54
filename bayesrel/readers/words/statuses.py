"""What a ticket's status says of whether work on it is over."""

import re
from functools import lru_cache

from bayesrel.readers.words.vocabulary import any_of, means_dismissed, plain

OPEN, CLOSED, UNKNOWN = "open", "closed", "unknown"

# A fix that awaits a review or a test is open: it may yet come back.
_OPEN = re.compile(
    "(re)?open(ed)?|"
    "(in|under|readyfor|readyto|awaiting|waitingfor|needs?|pending|tobe|to|on|selectedfor)?(code|peer)?"
    "(review|test|testing|qa|uat|retest|triage|verify|verification|dev|development|analysis|investigation|info|fix)|"
    + any_of(
        "New, Unconfirmed, Confirmed, Acknowledged, Assigned, Unassigned, Active, To Do, Backlog, In Progress, Doing, "
        "Started, Unstarted, Not started, Feedback, Patch Available, Blocked, Deferred, Postponed, On Hold, Pending, "
        "Waiting, Submitted, Proposed, Approved, Committed, Accepted, Triaged, Untriaged, Planned, Ready, Reported, "
        "Investigating, To be discussed, Waiting for customer, Waiting for support, Unresolved, Not fixed, "
        "Offen, Neu, In Arbeit, In Bearbeitung, Zu erledigen, Aufgaben, Zugewiesen, Bestätigt, Anerkannt, Rückmeldung, "
        "Erneut geöffnet, Wiedereröffnet, Wird überprüft, Aktiv, "
        "Ouvert, Ouverte, Nouveau, Nouvelle, En cours, À faire, Rouvert, Rouverte, Réouvert, Affecté, Confirmé, "
        "Accepté, Commentaire, En attente, Actif, "
        "Abierto, Abierta, Nuevo, Nueva, En curso, En progreso, En proceso, Por hacer, Tareas por hacer, Pendiente, "
        "Reabierto, Reabierta, Asignado, Asignada, Confirmada, Aceptada, Comentarios, En revisión, Activo, "
        "Aberto, Aberta, Novo, Nova, Em andamento, Em progresso, A fazer, Tarefas pendentes, Itens pendentes, "
        "Pendente, Reaberto, Reaberta, Atribuído, Confirmado, Em análise, Ativo, "
        "Aperto, Aperta, Nuovo, Nuova, In corso, Da fare, Da completare, In elaborazione, Riaperto, Riaperta, "
        "Assegnato, Nieuw, Te doen, In behandeling, In uitvoering, Heropend, Toegewezen, "
        "Nowy, Nowe, Otwarty, Otwarte, W toku, W trakcie, Do zrobienia, Nový, Otevřený, Ny, Öppen, Pågår, Att göra, "
        "Åpen, Åben, Uusi, Avoin, Új, Nyitott, Folyamatban, Açık, Yeni, Yapılacaklar, Devam ediyor, Mới, "
        "Открыт, Открыта, Открыто, Новая, Новый, В работе, В обработке, К выполнению, Сделать, Зарегистрирована, "
        "Переоткрыт, Переоткрыта, Открыта повторно, Обратная связь, Назначена, Подлежит обсуждению, "
        "オープン, 新規, 進行中, 未対応, 対応中, 処理中, 未着手, 作業前, 再オープン, フィードバック, "
        "打开, 新建, 开放, 待办, 待处理, 处理中, 进行中, 重新打开, 激活, 反馈, 已指派, "
        "열림, 신규, 진행, 진행 중, 해야 할 일, 다시 열림"
    )
)
_CLOSED = re.compile(
    any_of(
        "Closed, Resolved, Fixed, Verified, Done, Complete, Completed, Finished, Released, Shipped, Won't Fix, "
        "Won't Do, Canceled, Cancelled, Removed, Obsolete, Declined, Withdrawn, Abandoned, "
        "Geschlossen, Erledigt, Gelöst, Behoben, Fertig, Abgeschlossen, Abgebrochen, Storniert, Entfernt, "
        "Fermé, Fermée, Résolu, Résolue, Terminé, Terminée, Terminé(e), Fini, Clos, Clôturé, Corrigé, Annulé, "
        "Cerrado, Cerrada, Resuelto, Resuelta, Finalizado, Finalizada, Hecho, Listo, Terminado, Completado, "
        "Corregido, Cancelado, Cancelada, "
        "Fechado, Fechada, Resolvido, Resolvida, Concluído, Concluída, Itens concluídos, Feito, Corrigido, Encerrado, "
        "Chiuso, Chiusa, Risolto, Risolta, Fatto, Completato, Completata, Annullato, "
        "Gesloten, Opgelost, Gereed, Klaar, Afgerond, Geannuleerd, "
        "Zamknięty, Zamknięte, Rozwiązany, Rozwiązane, Gotowe, Zrobione, Uzavřený, Vyřešený, Hotovo, "
        "Stängd, Löst, Klar, Lukket, Suljettu, Ratkaistu, Valmis, Lezárt, Megoldva, Kész, Kapalı, Çözüldü, Tamamlandı, "
        "Закрыт, Закрыта, Закрыто, Решен, Решена, Решено, Исправлен, Исправлена, Исправлено, Проверена, Готово, "
        "Выполнено, Завершена, Отменен, Отменена, Отменено, Не будет исправлена, Устарела, "
        "クローズ, 完了, 終了, 解決, 解決済み, 処理済み, 対応済み, 修正済み, キャンセル, "
        "已关闭, 关闭, 已解决, 完成, 已完成, 已修复, 已取消, 已關閉, 已解決, "
        "닫힘, 종료, 완료, 해결, 해결됨, 취소, Đã đóng"
    )
)
_NUMBERING = re.compile(r"^\d+")  # as in "3 - Done"
_REMARK = re.compile(r"\s*(?:\(|:| - )")  # as in "Closed (fixed)"

# A tracker's own verdict on each status: by the column's header, the words for closed and for open.
CATEGORY_COLUMNS = {
    "(status)?(status|state)category(key)?|(status|state)type|"
    + any_of("Statuskategorie, Catégorie d'état, Categoría de estado, Categoria do status, Категория статуса"): (
        _CLOSED,
        re.compile(f"indeterminate|{_OPEN.pattern}"),
    ),
    "(status)?isclosed": (re.compile("true|1|yes"), re.compile("false|0|no")),
    "isopen": (re.compile("false|0|no"), re.compile("true|1|yes")),
}

UNRESOLVED = re.compile(
    "|none|null|"
    + any_of(
        "Unresolved, Open, Reopened, Nicht erledigt, Offen, Non résolu, Ouvert, Sin resolver, Abierta, Não resolvido, "
        "Aberto, Non risolto, Onopgelost, Nierozwiązane, Не решен, Не решено, Нет решения, 未解決, 未解决, 미해결"
    )
)


@lru_cache(maxsize=1024)
def meaning_of(status: str) -> str:
    """OPEN, CLOSED or UNKNOWN."""
    word = _NUMBERING.sub("", plain(status))
    if _OPEN.fullmatch(word):
        return OPEN
    if _CLOSED.fullmatch(word) or means_dismissed(status):
        return CLOSED
    # "Fixed (not verified)" is not settled by its first word, as these two are.
    first = plain(_REMARK.split(status)[0])
    return {"open": OPEN, "closed": CLOSED}.get(first, UNKNOWN)
