"""The comments and messages that wait for the staff, by two queries for any number of rounds."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from django.db.models import Count
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ilc.feedback.actions import feedback_for
from ilc.messages.actions import messages_for, unanswered
from ilc.models.reports import Comment
from ilc.models.rounds import Stage
from ilc.round_documents.documents import versions_for
from ilc.rounds.access import Access
from ilc.rounds.next_step import Step

NEWS_FOR = timedelta(days=14)


def awaited_answers(accesses: Sequence[Access]) -> Iterator[Step]:
    rounds = {access.round.id: access.round for access in accesses if access.is_staff}
    commented = [id for id, round in rounds.items() if round.stage != Stage.CANCELLED]
    comments = Comment.objects.filter(report__round__in=commented, answered_at=None).order_by()
    for id, count in comments.values_list("report__round").annotate(Count("id")):
        text = ngettext(
            "%(count)d comment on the draft has no answer.",
            "%(count)d comments on the draft have no answer.",
            count,
        )
        yield Step(rounds[id], text % {"count": count}, _("Answer"), "comments", is_awaited=True)
    messages = unanswered().filter(round__in=rounds).order_by()
    for id, count in messages.values_list("round").annotate(Count("id")):
        text = ngettext(
            "%(count)d message from a laboratory has no answer.",
            "%(count)d messages from laboratories have no answer.",
            count,
        )
        yield Step(rounds[id], text % {"count": count}, _("Answer"), "messages", is_awaited=True)


def news_for_laboratory(access: Access) -> Iterator[Step]:
    """Point to the staff's latest message and document while recent, and ask for feedback."""
    if access.is_staff or not access.own:
        return
    round, since = access.round, timezone.now() - NEWS_FOR
    recent = messages_for(access).filter(is_from_staff=True, taken_back_at=None, sent_at__gt=since)
    if last := recent.prefetch_related(None).first():
        text = _("The provider wrote on %(day)s: “%(subject)s”.")
        text %= {"day": last.sent_at.astimezone(round.zone).date(), "subject": last}
        yield Step(round, text, _("Read the message"), "messages", waiting=True)
    added = versions_for(access).filter(added_at__gt=since).order_by("added_at")
    if version := added.last():
        text = _("The provider added version %(number)d of “%(title)s” on %(day)s.")
        day = version.added_at.astimezone(round.zone).date()
        text %= {"number": version.number, "title": version.document, "day": day}
        yield Step(round, text, _("See the documents"), "documents", waiting=True)
    if round.stage == Stage.FINAL and not (round.imported_from_id or feedback_for(access).exists()):
        text = _("Tell the provider how the round went, in four short questions.")
        yield Step(round, text, _("Give feedback"), "feedback", waiting=True)
