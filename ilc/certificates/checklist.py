"""What the evaluator looks for in certificates, and the report's comments drawn from it."""

from collections.abc import Sequence
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Count, Q
from django.utils.translation import gettext as _

from ilc.models.audit import Action
from ilc.models.certificates import ChecklistItem, Tick
from ilc.models.enrolment import Participation
from ilc.models.rounds import BEFORE_FINAL, Round
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import record

MAX_ITEMS = 40


def start_checklist(round: Round, copy_of: Round | None) -> None:
    usual = [
        _("state the coverage factor and the coverage probability"),
        _("record the temperature during the calibration"),
        _("say whether they give errors or corrections"),
        _("give U with at most two significant digits"),
        _("state the resolution of the instrument"),
        _("describe how the instrument was mounted"),
        _("say how hysteresis was dealt with"),
        _("give a decision rule with any statement of conformity"),
    ]
    texts = [item.text for item in copy_of.checklist.all()] if copy_of else usual
    ChecklistItem.objects.bulk_create(
        ChecklistItem(round=round, position=position, text=text)
        for position, text in enumerate(texts)
    )


def save_checklist(access: Access, items: Sequence[tuple[UUID | None, str]]) -> None:
    """Replace the list. An item given with its id keeps its ticks."""
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        existing = {item.id: item for item in round.checklist.all()}
        before = {"Items": "\n".join(item.text for item in existing.values())}
        if len(items) > MAX_ITEMS:
            raise ValidationError(
                _("A checklist has at most %(limit)d items.") % {"limit": MAX_ITEMS}
            )
        for position, (item_id, text) in enumerate(items):
            if item_id and item_id not in existing:
                raise ValidationError(
                    _("“%(text)s” is no longer on the checklist.") % {"text": text}
                )
            item = existing.pop(item_id) if item_id else ChecklistItem(round=round)
            item.position, item.text = position, text
            item.save()
        round.checklist.filter(id__in=existing).delete()
        after = {"Items": "\n".join(text for _id, text in items)}
        record(access, Action.CHECKLIST_SAVED, round, before, after)


def _sentence(met: int, seen: int, laboratories: int) -> str:
    """Speak for all the laboratories only if all have been examined."""
    if seen == 1:
        does = _("The one laboratory examined does %(do)s.")
        return does if met else _("The one laboratory examined does not %(do)s.")
    if met == seen:
        whole, part = _("All laboratories %(do)s."), _("All the laboratories examined %(do)s.")
    elif 2 * met > seen:
        whole, part = _("Most laboratories %(do)s."), _("Most of those examined %(do)s.")
    elif met:
        whole, part = _("Some laboratories %(do)s."), _("Some of those examined %(do)s.")
    else:
        whole, part = _("None of the laboratories %(do)s."), _("None of those examined %(do)s.")
    return whole if seen >= laboratories else part


def drafted_comments(round: Round) -> str:
    """Say of each item whether all, most, some or none of the certificates looked at meet it."""
    counted = Q(ticks__participation__status=Participation.Status.ACCEPTED)
    items = (
        round.checklist.annotate(
            seen=Count("ticks", filter=counted),
            met=Count("ticks", filter=counted & Q(ticks__is_met=True)),
        )
        .filter(seen__gt=0)
        .order_by("position")
    )
    if not items:
        return ""
    reported = round.participations.filter(
        status=Participation.Status.ACCEPTED, submissions__isnull=False
    )
    count = reported.distinct().count()
    most, sentences = max(item.seen for item in items), []
    for item in items:
        fewer = _(" (%(count)d examined for this)") % {"count": item.seen} * (item.seen < most)
        sentences.append(
            _sentence(item.met, item.seen, count) % {"do": item.text.rstrip(".") + fewer}
        )
    examined = Tick.objects.filter(item__round=round, participation__in=reported)
    opening = _("Certificates examined: %(count)d.") % {
        "count": examined.values("participation").distinct().count()
    }
    return " ".join([opening, *sentences])
