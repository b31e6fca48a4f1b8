"""Add, change and remove a round's items with their measurands. An artefact is an item too."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import PROTECT, Exists, Max, OuterRef, Q
from django.forms.models import model_to_dict
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from documents.notation import typed
from documents.values import folded, quoted
from ilc.core.conditions import MAX_VALUE, Condition, same_conditions
from ilc.core.plan import MAX_POINTS
from ilc.models.audit import Action
from ilc.models.measurands import Measurand
from ilc.models.rounds import BEFORE_DRAFT, BEFORE_FINAL, Artefact, Round
from ilc.planning.announcing import announcing
from ilc.planning.column_names import column_faults
from ilc.planning.columns import (
    ITEM_FIELDS,
    RULE_FIELDS,
    Row,
    announced_row,
    bare_identity,
    identity,
    own_fields,
)
from ilc.planning.rules import faults_to_announce
from ilc.planning.wording import listed, nouns
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record, values_of
from ilc.rounds.audit.wording import in_words
from ilc.rounds.revisions import queue_evaluation
from ilc.rounds.rules import faults_of
from ilc.rounds.size import growth_faults


def measurands_in_use(item: Artefact) -> set[UUID]:
    """Find those that a result, a calibration, a given value or a study was ever entered for."""
    used = Q()
    for relation in Measurand._meta.related_objects:
        entries: Any = relation.related_model
        if relation.on_delete is PROTECT:
            used |= Q(Exists(entries._base_manager.filter(**{relation.field.name: OuterRef("pk")})))
    return set(item.measurands.filter(used).values_list("id", flat=True))


def rows_of_item(item: Artefact, with_ids: bool = True) -> list[Row]:
    """Its measurands with their announced rules, as `save_item` takes them."""
    rows = [announced_row(each, item.round) for each in item.measurands.all()]
    return rows if with_ids else [row | {"id": None} for row in rows]


def described_item(item: Artefact) -> dict[str, object]:
    described = values_of(item, ITEM_FIELDS)
    for each in item.measurands.all():
        parts = [f"results in {each.unit_of_error}" if each.unit_of_error else "no unit"]
        for label, value in in_words(each, ["U_ceiling", "U_transport", *RULE_FIELDS]).items():
            if value not in (None, ""):
                parts.append(f"{label}: {typed(value) if isinstance(value, Decimal) else value}")
        described[f"{each.quantity or 'Measurand'} {each}"] = "; ".join(parts)
    return described


def definition_of(measurand: Measurand) -> tuple[object, ...]:
    """Give what figures that have been entered for it rest on."""
    name = measurand.name if measurand.nominal is None else ""
    return identity(vars(measurand)), name, measurand.unit_of_error


def repeated(measurands: list[Measurand]) -> list[str]:
    seen, faults = defaultdict[object, list[tuple[Condition, ...]]](list), set()
    for each in measurands:
        alike, conditions = seen[bare_identity(vars(each))], each.planned().conditions
        if any(same_conditions(conditions, other) for other in alike):
            advice = _("Tell the two apart with labels, such as rising and falling.")
            if conditions:
                advice = _("The two must differ in the value of a condition.")
            text = _("%(name)s is there twice.") % {"name": each}
            faults.add(f"{text} {advice}" if conditions or each.nominal is not None else text)
        alike.append(conditions)
    return sorted(faults)


def tidy_conditions(measurand: Measurand) -> None:
    tidied = [
        {k: " ".join(each[k].split()) for k in ("name", "value")} for each in measurand.conditions
    ]
    measurand.conditions, seen = [each for each in tidied if each["value"]], set()
    for each in measurand.conditions:
        names = {"row": measurand.position + 1, "name": quoted(each["name"]), "limit": MAX_VALUE}
        if folded(each["name"]) in seen:
            raise ValidationError(_("Row %(row)d has the condition %(name)s twice.") % names)
        if len(each["value"]) > MAX_VALUE:
            text = _("In row %(row)d, %(name)s is longer than %(limit)d characters.")
            raise ValidationError(text % names)
        seen.add(folded(each["name"]))


def _faults(item: Artefact, measurands: list[Measurand]) -> list[str]:
    words, faults = nouns(item.round), []
    if not measurands:
        faults.append(_("Give the %(item)s at least one %(measurand)s.") % words)
    count = item.round.measurands.exclude(artefact=item).count() + len(measurands)
    if count > MAX_POINTS:
        text = _("A round can have at most %(limit)d %(measurands)s.")
        faults.append(text % {**words, "limit": MAX_POINTS})
    faults += growth_faults(item.round, count) + repeated(measurands)
    kept = {each.id: definition_of(each) for each in measurands}
    for old in item.measurands.filter(id__in=measurands_in_use(item)):
        if kept.get(old.id) != definition_of(old):
            text = _("%(name)s has been measured, so it cannot be removed or redefined.")
            faults.append(text % {"name": old})
    for old in item.measurands.exclude(history=None):
        if old.id in kept and kept[old.id] != definition_of(old):
            text = _("%(name)s has a history from your stock, so it cannot be redefined.")
            faults.append(text % {"name": old})
    return faults


def _fill(round: Round, measurand: Measurand, row: Row) -> list[str]:
    """Take over a row. An announced rule may only be repeated, and any departure stays."""
    is_announced = round.published_at and not measurand._state.adding
    if not is_announced and row.get("sigma_rule", measurand.sigma_rule) != measurand.sigma_rule:
        measurand.sigma = None  # unless the row gives one: it meant something else
    for name in row.keys() & [*own_fields(round), *([] if is_announced else RULE_FIELDS)]:
        setattr(measurand, name, row[name])
    if round.reports_errors and measurand.nominal is None:
        text = _("Row %(row)d needs a nominal value, since this round reports errors.")
        raise ValidationError(text % {"row": measurand.position + 1})
    tidy_conditions(measurand)
    if not measurand.planned().bare_name:
        raise ValidationError(_("Row %(row)d needs a name.") % {"row": measurand.position + 1})
    if not is_announced:
        return []
    scoring, announced = round.scoring, measurand.announced_rule(round.scoring)
    stated = Measurand(**{n: row.get(n, getattr(announced, n)) for n in RULE_FIELDS})
    if (stated.rule(scoring), stated.sigma) != (announced, announced.sigma):
        text = _("The rule for %(name)s was announced. Change it on its evaluation page.")
        return [text % {"name": measurand}]
    # A new unit may not suit Horwitz's function.
    rules, unit = (announced, measurand.rule(scoring)), measurand.unit_of_error
    causes = {cause for rule in rules for cause in faults_of(rule, scoring.score, unit).values()}
    return [f"{measurand.artefact}, {measurand}: {cause}" for cause in sorted(causes)]


def _save_measurands(round: Round, item: Artefact, rows: list[Row]) -> None:
    existing, measurands = {each.id: each for each in item.measurands.all()}, []
    faults: list[str] = []
    for position, row in enumerate(rows):
        if row.get("id") and row["id"] not in existing:
            text = _("Row %(row)d has an id that is not this %(item)s's.")
            raise ValidationError(text % {**nouns(round), "row": position + 1})
        measurand = existing.pop(row["id"]) if row.get("id") else Measurand(artefact=item)
        measurand.position = position
        faults += _fill(round, measurand, row)
        measurands.append(measurand)
    if round.published_at:
        faults += faults_to_announce(round.scoring, [m for m in measurands if m._state.adding])
    if faults := _faults(item, measurands) + faults:
        raise ValidationError(faults)
    item.measurands.filter(id__in=existing).delete()
    for measurand in measurands:
        measurand.save()
    if any(each.conditions for each in measurands) and (faults := column_faults(round.plan())):
        raise ValidationError(faults)


def save_item(
    access: Access,
    item: Artefact | None,
    measurands: list[Row],
    mends: Sequence[str] = (),
    **details: Any,
) -> Artefact:
    """Add or change an item. `measurands` is its whole list; those with an `id` are kept.

    `mends` are those of the file that they were read from.
    """
    with access.changing(RUN, BEFORE_FINAL if item else BEFORE_DRAFT) as round, announcing(round):
        if item:
            item = get_object_or_404(round.artefacts, id=item.id)
            before = described_item(item)
        else:
            last = round.artefacts.aggregate(last=Max("position", default=0))["last"]
            item, before = Artefact(round=round, position=last + 1), {}
        for name, value in details.items():
            setattr(item, name, value)
        if round.artefacts.filter(name__iexact=item.name).exclude(id=item.id).exists():
            taken = _("Another %(item)s of this round has this name.") % nouns(round)
            raise ValidationError({"name": taken})
        item.save()
        _save_measurands(round, item, measurands)
        if differences(before, after := described_item(item)):
            record(
                access,
                Action.ARTEFACT_SAVED,
                item,
                before,
                {**after, "Corrected cells": " ".join(mends)},
            )
        queue_evaluation(round)
    return item


def remove_item(access: Access, item: Artefact) -> None:
    with access.changing(RUN, BEFORE_DRAFT) as round, announcing(round):
        item, words = get_object_or_404(round.artefacts, id=item.id), nouns(round)
        if in_use := measurands_in_use(item):
            words["names"] = listed([str(each) for each in item.measurands.filter(id__in=in_use)])
            text = _(
                "This %(item)s has been measured, so it cannot be removed: values have been "
                "entered for %(names)s."
            )
            raise ValidationError(text % words)
        if round.published_at and round.artefacts.count() == 1:
            text = _("A published round needs an %(item)s. Add the new one first.")
            raise ValidationError(text % words)
        record(access, Action.ARTEFACT_REMOVED, item, before=described_item(item))
        item.delete()
        queue_evaluation(round)


def copy_items(access: Access, source: Round) -> None:
    for item in source.artefacts.prefetch_related("measurands"):
        rows = rows_of_item(item, with_ids=False)
        save_item(access, None, rows, **model_to_dict(item, ITEM_FIELDS))
