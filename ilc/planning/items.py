"""Add and change a round's items with their measurands."""

from collections import Counter
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.forms.models import model_to_dict
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from ilc.core.plan import MAX_POINTS
from ilc.models.audit import Action
from ilc.models.measurands import Measurand
from ilc.models.rounds import BEFORE_DRAFT, BEFORE_FINAL, Artefact, Round
from ilc.planning.announcing import announcing
from ilc.planning.artefacts import ARTEFACT_FIELDS, save_details
from ilc.planning.rules import RULE_FIELDS, announced_row, faults_to_announce, listed
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record, values_of
from ilc.rounds.audit.wording import in_words
from ilc.rounds.revisions import queue_evaluation
from ilc.rounds.rules import faults_of
from ilc.rounds.size import growth_faults

MEASURAND_FIELDS = ["name", "unit", *RULE_FIELDS]


def measurands_in_use(item: Artefact) -> set[UUID]:
    used = Q(results__isnull=False) | Q(given__isnull=False) | Q(studies__isnull=False)
    return set(item.measurands.filter(used).values_list("id", flat=True).distinct())


def rows_of_item(item: Artefact, with_ids: bool = True) -> list[dict[str, Any]]:
    """Its measurands with their announced rules, as `save_item` takes them."""
    rows = [announced_row(each, item.round) for each in item.measurands.all()]
    return rows if with_ids else [row | {"id": None} for row in rows]


def described_item(item: Artefact) -> dict[str, object]:
    described = values_of(item, ARTEFACT_FIELDS)
    for measurand in item.measurands.all():
        values = in_words(measurand, MEASURAND_FIELDS)
        described |= {f"{measurand}: {field}": value for field, value in values.items()}
    return described


def _faults(item: Artefact, measurands: list[Measurand]) -> list[str]:
    errors = []
    if not measurands:
        errors.append(_("Give the item at least one measurand."))
    count = item.round.measurands.exclude(artefact=item).count() + len(measurands)
    if count > MAX_POINTS:
        errors.append(_("A round can have at most %(limit)d measurands.") % {"limit": MAX_POINTS})
    errors += growth_faults(item.round, count)
    names = Counter(each.name.casefold() for each in measurands)
    twice = _("%(name)s is there twice.")
    errors += sorted({twice % {"name": m} for m in measurands if names[m.name.casefold()] > 1})
    kept, in_use = {each.id: each for each in measurands}, measurands_in_use(item)
    for old in item.measurands.all():
        new = kept.get(old.id)
        if old.id in in_use and (not new or (new.name, new.unit) != (old.name, old.unit)):
            text = _("%(name)s has been measured, so it cannot be removed or redefined.")
            errors.append(text % {"name": old})
    return errors


def _fill(round: Round, measurand: Measurand, row: dict[str, Any]) -> list[str]:
    """Take over a row. An announced rule may only be repeated, and any departure stays."""
    is_announced = round.published_at and not measurand._state.adding
    if not is_announced and row.get("sigma_rule", measurand.sigma_rule) != measurand.sigma_rule:
        measurand.sigma = None  # unless the row gives one: it meant something else
    for name in row.keys() & (["name", "unit"] if is_announced else MEASURAND_FIELDS):
        setattr(measurand, name, row[name])
    if not is_announced:
        return []
    scoring, announced = round.scoring, measurand.announced_rule(round.scoring)
    stated = Measurand(**{n: row.get(n, getattr(announced, n)) for n in RULE_FIELDS})
    if (stated.rule(scoring), stated.sigma) != (announced, announced.sigma):
        text = _("The rule for %(name)s was announced. Change it on its evaluation page.")
        return [text % {"name": measurand}]
    # A new unit may not suit Horwitz's function.
    rules = announced, measurand.rule(scoring)
    causes = {c for rule in rules for c in faults_of(rule, scoring.score, measurand.unit).values()}
    return [f"{measurand.artefact}, {measurand}: {cause}" for cause in sorted(causes)]


def save_item(
    access: Access, item: Artefact | None, measurands: list[dict[str, Any]], **details: Any
) -> Artefact:
    """Add or change an item. `measurands` is its whole list; those with an `id` are kept."""
    with access.changing(RUN, BEFORE_FINAL if item else BEFORE_DRAFT) as round, announcing(round):
        if not round.has_measurands:
            raise ValidationError(_("This round has artefacts with points, not measurands."))
        taken = _("Another item of this round has this name.")
        item, before = save_details(round, item, details, described_item, taken)
        existing, saved = {each.id: each for each in item.measurands.all()}, []
        faults: list[str] = []
        for position, row in enumerate(measurands):
            if row.get("id") and row["id"] not in existing:
                text = _("Measurand %(row)d is not this item's.")
                raise ValidationError(text % {"row": position + 1})
            measurand = existing.pop(row["id"]) if row.get("id") else Measurand(artefact=item)
            measurand.position = position
            faults += _fill(round, measurand, row)
            saved.append(measurand)
        if round.published_at:
            added = [each for each in saved if each._state.adding]
            faults += faults_to_announce(round.scoring, added)
        if faults := _faults(item, saved) + faults:
            raise ValidationError(faults)
        item.measurands.filter(id__in=existing).delete()
        for measurand in saved:
            measurand.save()
        if differences(before, after := described_item(item)):
            record(access, Action.ARTEFACT_SAVED, item, before, after)
        queue_evaluation(round)
    return item


def remove_item(access: Access, item: Artefact) -> None:
    with access.changing(RUN, BEFORE_DRAFT) as round, announcing(round):
        item = get_object_or_404(round.artefacts, id=item.id)
        if in_use := measurands_in_use(item):
            names = listed([each.name for each in item.measurands.filter(id__in=in_use)])
            text = _("This item cannot be removed: values have been entered for %(names)s.")
            raise ValidationError(text % {"names": names})
        if round.published_at and round.artefacts.count() == 1:
            raise ValidationError(_("A published round needs an item. Add the new one first."))
        record(access, Action.ARTEFACT_REMOVED, item, before=described_item(item))
        item.delete()
        queue_evaluation(round)


def copy_items(access: Access, source: Round) -> None:
    for item in source.artefacts.prefetch_related("measurands"):
        rows = rows_of_item(item, with_ids=False)
        save_item(access, None, rows, **model_to_dict(item, ARTEFACT_FIELDS))
