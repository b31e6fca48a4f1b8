"""Enter, correct and withdraw studies of the items."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal

import msgspec
from django.utils.translation import gettext as _

from documents import tables
from documents.notation import typed
from documents.values import folded, quoted
from ilc.core.inputs import Rule, Study
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.core.wording import study_names
from ilc.models.audit import Action
from ilc.models.proficiency import ItemStudy
from ilc.models.rounds import BEFORE_FINAL, Round
from ilc.references.given import entries
from ilc.references.given.entries import Change, Key
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.revisions import queue_evaluation
from ilc.studies.outcome import evaluated_at
from metrology.homogeneity import NoStudy

MAX_ITEMS, MAX_PORTIONS, MAX_NAME, MAX_NOTE = 100, 10, 40, 2000
MAX_ITEMS_IN_ROUND = 6000  # so that the export is within what an upload may hold

# With a σ_pt, so that the criteria are tried too.
_TRIAL = Rule(method="certified", sigma_rule="fixed", sigma=Decimal(1), widened=True)


def is_summary(name: str) -> bool:
    return tables.is_summary(name) or folded(name) in ("sd", "rsd")


def labels_of(plan: Plan) -> dict[Key, str]:
    names, kinds = plan.measurand_names(), study_names()
    return {(id, kind): f"{kinds[kind]} ({name})" for id, name in names.items() for kind in kinds}


def faults_in(study: Study) -> list[str]:
    """What is wrong with a study in itself."""
    if not study.items:
        return [_("There are no results.")]
    if len(study.items) > MAX_ITEMS:
        return [_("A study can have at most %(limit)d items.") % {"limit": MAX_ITEMS}]
    faults, names = [], Counter(item.name for item in study.items)
    usual = Counter(len(item.values) for item in study.items).most_common(1)[0][0]
    if len(study.note) > MAX_NOTE:
        faults.append(_("The note can have at most %(limit)d characters.") % {"limit": MAX_NOTE})
    for item in study.items:
        words = {"item": quoted(item.name), "n": len(item.values), "usual": usual}
        if not 0 < len(item.name.strip()) <= MAX_NAME:
            text = _("An item needs a name of at most %(limit)d characters.")
            faults.append(text % {"limit": MAX_NAME})
        elif is_summary(item.name):
            faults.append(_("%(item)s is a summary, not an item. Leave it out.") % words)
        elif names[item.name] > 1:
            faults.append(_("Item %(item)s is there twice.") % words)
        elif not 0 < len(item.values) <= MAX_PORTIONS:
            text = _("Item %(item)s has %(n)d results, and can have from 1 to %(limit)d.")
            faults.append(text % (words | {"limit": MAX_PORTIONS}))
        elif study.kind == "homogeneity" and len(item.values) != usual:
            text = _(
                "Every item needs the same number of portions, but item %(item)s has %(n)d where "
                "others have %(usual)d. Complete it, or leave it out."
            )
            faults.append(text % words)
        else:
            faults += entries.number_faults(item.values)
    return list(dict.fromkeys(faults))


def _fault_together(planned: PlannedMeasurand, left: Mapping[Key, Study], widened: bool) -> str:
    studies = [left[planned.id, kind] for kind in study_names() if (planned.id, kind) in left]
    if (planned.id, "homogeneity") in left:
        try:
            evaluated_at(planned, studies, _TRIAL, Decimal(1))
        except NoStudy as error:
            return f"{error}."
    elif studies:
        return _("a stability study is compared with the homogeneity study, and needs one.")
    elif widened:
        return _("σₚₜ is widened by this study. Undo that first, on the evaluation page.")
    return ""


def _check_together(round: Round, plan: Plan, left: Mapping[Key, Study], ids: set[str]) -> None:
    if sum(len(study.items) for study in left.values()) > MAX_ITEMS_IN_ROUND:
        text = _("A round’s studies can have at most %(limit)d items in all.")
        entries.refuse([text % {"limit": MAX_ITEMS_IN_ROUND}])
    widened = set(map(str, round.measurands.filter(widened=True).values_list("id", flat=True)))
    names = plan.measurand_names()
    entries.refuse(
        [
            f"{names[each.id]}: {fault}"
            for each in plan.measurands
            if each.id in ids and (fault := _fault_together(each, left, each.id in widened))
        ]
    )


def _lines(study: Study | None) -> dict[str, str]:
    """Each item's results as text, in which 0.20 is not 0.2, and the note."""
    if not study:
        return {}
    lines = {f"item {item.name}": " ".join(map(typed, item.values)) for item in study.items}
    return lines | ({"note": study.note} if study.note else {})


def _audited(label: str, study: Study | None, is_correction: bool) -> dict[str, str]:
    lines = _lines(study)
    if is_correction:
        return {f"{label}, {name}": text for name, text in lines.items()}
    return {label: "; ".join(f"{name}: {text}" for name, text in lines.items())}


def _new(change: Change[Study]) -> ItemStudy | None:
    if not (study := change.content):
        return None
    items = msgspec.to_builtins(study.items)
    return ItemStudy(measurand_id=change.measurand, kind=change.kind, items=items, note=study.note)


def check_studies(round: Round, changes: Sequence[Change[Study]]) -> list[Change[Study]]:
    """Refuse what cannot be saved, and give the changes that do change something."""
    plan = round.plan()
    labels, current = labels_of(plan), entries.current_entries(ItemStudy, round)
    entries.check_keys(changes, labels)
    entries.refuse(
        [f"{labels[c.key]}: {text}" for c in changes if c.content for text in faults_in(c.content)]
    )
    before = {key: entry.study() for key, entry in current.items()}
    changes = [c for c in changes if _lines(c.content) != _lines(before.get(c.key))]
    sizes = {key: _("%(g)d items") % {"g": len(study.items)} for key, study in before.items()}
    entries.check_not_overtaken(changes, current, labels, sizes)
    after = {**before, **{change.key: change.content for change in changes}}
    left = {key: study for key, study in after.items() if study}
    _check_together(round, plan, left, {change.measurand for change in changes})
    return changes


def save_studies(
    access: Access, changes: Sequence[Change[Study]], reason: str = "", mends: Sequence[str] = ()
) -> list[ItemStudy]:
    """Make all the changes or none, and give the new entries. What is already so is skipped."""
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        if not (changes := check_studies(round, changes)):
            return []
        entries.check_reason(round, changes, reason)
        labels, current = labels_of(round.plan()), entries.current_entries(ItemStudy, round)
        before: dict[str, str] = {}
        after: dict[str, str] = {}
        for change in changes:
            old, label = current.get(change.key), labels[change.key]
            is_correction = bool(old and change.content)
            before |= _audited(label, old.study() if old else None, is_correction)
            after |= _audited(label, change.content, is_correction)
            after |= {} if change.content else {label: "withdrawn"}
        pairs = [(current.get(change.key), _new(change)) for change in changes]
        saved = entries.supersede(access, ItemStudy, pairs, reason)
        subject = labels[changes[0].key] if len(changes) == 1 else f"{len(changes)} studies"
        after |= {"Reason": reason, "Corrected cells": " ".join(mends)}
        record(access, Action.STUDY_SAVED, subject, before, after)
        queue_evaluation(round)
    return saved
