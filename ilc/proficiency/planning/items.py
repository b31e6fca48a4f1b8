"""Add and change a round's items with their measurands."""

from collections import Counter
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Max, Q
from django.utils.translation import gettext as _

from ilc.access import RUN, Access
from ilc.audit.models import Action
from ilc.audit.trail import differences, record, values_of
from ilc.evaluation.jobs import queue_evaluation
from ilc.proficiency.models import Measurand
from ilc.rounds.artefacts import ARTEFACT_FIELDS
from ilc.rounds.models import BEFORE_DRAFT, BEFORE_FINAL, Artefact
from ilc.rounds.plan import MAX_POINTS

RULE_FIELDS = ["method", "sigma_rule", "sigma", "tolerance"]
MEASURAND_FIELDS = ["name", "unit", *RULE_FIELDS]


def measurands_in_use(item: Artefact) -> set[UUID]:
    used = Q(results__isnull=False) | Q(given__isnull=False) | Q(studies__isnull=False)
    return set(item.measurands.filter(used).values_list("id", flat=True).distinct())


def _described(item: Artefact) -> dict[str, object]:
    described = values_of(item, ARTEFACT_FIELDS)
    for measurand in item.measurands.all():
        values = values_of(measurand, MEASURAND_FIELDS)
        described |= {f"{measurand}: {field}": value for field, value in values.items()}
    return described


def _check(item: Artefact, measurands: list[Measurand]) -> None:
    errors = []
    if not measurands:
        errors.append(_("Give the item at least one measurand."))
    if item.round.measurands.exclude(artefact=item).count() + len(measurands) > MAX_POINTS:
        errors.append(_("A round can have at most %(limit)d measurands.") % {"limit": MAX_POINTS})
    names = Counter(each.name.casefold() for each in measurands)
    twice = _("%(name)s is there twice.")
    errors += sorted({twice % {"name": m} for m in measurands if names[m.name.casefold()] > 1})
    kept, in_use = {each.id: each for each in measurands}, measurands_in_use(item)
    for old in item.measurands.all():
        new = kept.get(old.id)
        if old.id in in_use and (not new or (new.name, new.unit) != (old.name, old.unit)):
            text = _("%(name)s has been measured, so it cannot be removed or redefined.")
            errors.append(text % {"name": old})
        elif new and item.round.published_at and differences(*map(_rule_of, (old, new))):
            text = _("The rule for %(name)s was announced. Change it on its evaluation page.")
            errors.append(text % {"name": old})
    if errors:
        raise ValidationError(errors)


def _rule_of(measurand: Measurand) -> dict[str, object]:
    return values_of(measurand, RULE_FIELDS)


def save_item(
    access: Access, item: Artefact | None, measurands: list[dict[str, Any]], **details: Any
) -> Artefact:
    """Add or change an item. `measurands` is its whole list; those with an `id` are kept."""
    with access.changing(RUN, BEFORE_FINAL if item else BEFORE_DRAFT) as round:
        if not round.has_measurands:
            raise ValidationError(_("This round has artefacts with points, not measurands."))
        if item:
            item = round.artefacts.get(id=item.id)
            before = _described(item)
        else:
            last = round.artefacts.aggregate(last=Max("position", default=0))["last"]
            item, before = Artefact(round=round, position=last + 1), {}
        for name, value in details.items():
            setattr(item, name, value)
        if round.artefacts.filter(name__iexact=item.name).exclude(id=item.id).exists():
            raise ValidationError({"name": _("Another item of this round has this name.")})
        item.save()
        existing, saved = {each.id: each for each in item.measurands.all()}, []
        for position, row in enumerate(measurands):
            if row.get("id") and row["id"] not in existing:
                text = _("Measurand %(row)d is not this item's.")
                raise ValidationError(text % {"row": position + 1})
            measurand = existing.pop(row["id"]) if row.get("id") else Measurand(artefact=item)
            measurand.position = position
            for name in row.keys() & MEASURAND_FIELDS:
                setattr(measurand, name, row[name])
            saved.append(measurand)
        _check(item, saved)
        item.measurands.filter(id__in=existing).delete()
        for measurand in saved:
            measurand.save()
        if differences(before, after := _described(item)):
            record(access, Action.ARTEFACT_SAVED, item, before, after)
        queue_evaluation(round)
    return item
