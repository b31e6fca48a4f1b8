"""Enter, correct and withdraw certified values and the reference laboratory's."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.notation import stated_k, written
from ilc.core.given import Given
from ilc.core.wording import given_names
from ilc.models.audit import Action
from ilc.models.proficiency import GivenValue
from ilc.models.rounds import BEFORE_FINAL, Method, Round
from ilc.references.given import entries
from ilc.references.given.entries import Change, Key
from ilc.rounds.access import CALIBRATE, RUN, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.reported import uncertainty_faults
from ilc.rounds.revisions import queue_evaluation

MAX_CERTIFICATE = 200


def _stated(given: Given) -> str:
    text = f"{written(given.value)} ± {written(given.U)} ({stated_k(given.k, given.coverage)})"
    return ", ".join(filter(None, [text, given.certificate]))


def _faults(given: Given) -> list[str]:
    if faults := entries.number_faults([given.value, given.U, given.k]):
        return faults
    faults += uncertainty_faults(given.U, given.k, given.coverage)
    if len(given.certificate) > MAX_CERTIFICATE:
        text = _("The certificate’s name can have at most %(limit)d characters.")
        faults.append(text % {"limit": MAX_CERTIFICATE})
    return faults


def _check_undated(round: Round, changes: Sequence[Change[Given]]) -> None:
    """Refuse a value without a date where only a dated calibration will do."""
    if round.loops.exists() and any(change.content for change in changes):
        refusal = _(
            "A certified or undated value is of one specimen, and this round has several loops. "
            "Enter a calibration of each loop’s specimen instead."
        )
        raise ValidationError(refusal)
    if not (ids := [c.measurand for c in changes if c.content and c.kind != "certified"]):
        return
    dated = round.measurands.filter(id__in=ids, reference_results__calibration__superseded=False)
    if first := dated.first():
        refusal = _(
            "%(name)s has dated calibrations, and cannot have both. Enter this as a calibration "
            "too, or take those back first."
        )
        raise ValidationError(refusal % {"name": first})
    if round.reports_errors or round.method == Method.LINEAR:
        raise ValidationError(_("This round needs the value’s date. Enter it as a calibration."))


def _new(change: Change[Given]) -> GivenValue | None:
    if not (given := change.content):
        return None
    fields = {name: getattr(given, name) for name in ("value", "U", "k", "coverage", "certificate")}
    return GivenValue(measurand_id=change.measurand, kind=change.kind, **fields)


def give_values(
    access: Access, changes: Sequence[Change[Given]], reason: str = "", mends: Sequence[str] = ()
) -> list[GivenValue]:
    """Make all the changes or none, and give the new entries. What is already so is skipped."""
    if any(change.kind == "certified" for change in changes):
        access.require(RUN)
    with access.changing(CALIBRATE, BEFORE_FINAL) as round:
        names, kinds = round.plan().names(), given_names()
        labels = {(m, kind): f"{kinds[kind]} ({names[m]})" for m in names for kind in kinds}
        entries.check_keys(changes, labels)
        entries.refuse(
            [
                f"{labels[c.key]}: {text}"
                for c in changes
                if c.content
                for text in _faults(c.content)
            ]
        )
        current = entries.current_entries(GivenValue, round)
        # Compared as text, since 0.20 in place of 0.2 is a correction.
        before = {key: _stated(entry.given()) for key, entry in current.items()}
        after: dict[Key, str] = {c.key: _stated(c.content) if c.content else "" for c in changes}
        if not (changes := [c for c in changes if after[c.key] != before.get(c.key, "")]):
            return []
        _check_undated(round, changes)
        entries.check_not_overtaken(changes, current, labels, before)
        left = {key for key, text in (before | after).items() if text}
        alone = _("%(name)s: a closing value needs the reference laboratory’s first value.")
        entries.refuse(
            [
                alone % {"name": name}
                for id, name in names.items()
                if (id, "closing") in left and (id, "opening") not in left
            ]
        )
        entries.check_reason(round, changes, reason)
        pairs = [(current.get(change.key), _new(change)) for change in changes]
        saved = entries.supersede(access, GivenValue, pairs, reason)
        record(
            access,
            Action.VALUES_GIVEN,
            ", ".join(dict.fromkeys(kinds[change.kind] for change in changes)),
            {labels[c.key]: before.get(c.key) for c in changes},
            {labels[c.key]: after[c.key] or "withdrawn" for c in changes}
            | {"Reason": reason, "Corrected cells": " ".join(mends)},
        )
        queue_evaluation(round)
    return saved
