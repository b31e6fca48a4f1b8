"""List what has changed between two reports, in words that give no laboratory away."""

from collections.abc import Iterator
from itertools import zip_longest

from documents.i18n import gettext as _
from ilc.core.methods.consensus import has_replicates
from ilc.core.report_snapshot import Accreditation, Annex, Change, Texts
from ilc.core.snapshot import Snapshot
from ilc.evaluation.coverage import coverage_matters
from ilc.evaluation.formatting import Measurands, shown_measurands
from ilc.evaluation.terms import terms_of
from ilc.reports.changes import references
from ilc.reports.changes.lines import Reasons, change
from ilc.reports.changes.results import ResultChanges

__all__ = [
    "Reasons",
    "changes_in_annexes",
    "changes_in_cmcs",
    "changes_in_results",
    "changes_in_texts",
    "section_titles",
]


def _corrected_rules(old: Snapshot, new: Snapshot, measurands: Measurands) -> Iterator[Change]:
    """Name what a later version computes otherwise, where it bears on this round."""
    if old.format > 1 or new.format == 1:
        return
    reason = _("Corrected in Ringtrial %(version)s.") % {"version": new.software}
    if coverage_matters(new):
        before, after = _("the reference’s brought to k = 2"), _("both taken at about 95 %")
        yield change(_("Uncertainties in En"), before, after, reason)
    if any(m.rule.method == "q-hampel" and has_replicates(m.case.observations) for m in measurands):
        before, after = _("from the laboratories’ means"), _("from all replicates")
        yield change(_("s* by the Q method"), before, after, reason)


def changes_in_results(old: Snapshot, new: Snapshot, reasons: Reasons) -> list[Change]:
    """List the causes first, each with its reason, and then what follows from them."""
    then, now = shown_measurands(old), shown_measurands(new)
    compared = [(then[id], shown) for id, shown in now.items() if id in then]
    results = ResultChanges(old, new, reasons.results)
    corrected = [*_corrected_rules(old, new, now.values())]
    changes = [*references.in_round(old.inputs, new.inputs, reasons), *results.in_laboratories()]
    changes += [change(shown.name, "", _("added")) for id, shown in now.items() if id not in then]
    for pair in compared:
        changes += references.in_measurand(*pair, reasons)
        changes += [*results.in_results(*pair), *results.in_methods(*pair)]
    # That a withdrawn measurand has lost its reference value and scores goes without saying.
    scored = [(was, shown) for was, shown in compared if not shown.case.inputs.withdrawn]
    changes += [line for pair in scored for line in references.in_references(*pair, reasons)]
    why = _("Follows from the changed %(reference)s.") % terms_of(new.inputs.plan)._asdict()
    if corrected or old.inputs.scheme.measurands != new.inputs.scheme.measurands:
        why = _("Follows from the changes above.")
    changes += results.in_scores(scored, why)
    return [*corrected, *changes] if changes else []


def changes_in_cmcs(codes: list[str]) -> list[Change]:
    """The figures stay out: a CMC is published under the laboratory's name."""
    return [
        Change(
            code=code,
            subject=_("Code %(code)s") % {"code": code},
            before=_("stated CMC"),
            after=_("corrected"),
        )
        for code in codes
    ]


def changes_in_annexes(old: list[Annex], new: list[Annex]) -> list[Change]:
    changes = []
    for number, (was, now) in enumerate(zip_longest(old, new), start=1):
        before, after = (each.title if each else _("none") for each in (was, now))
        if was != now:
            after = _("another file of this title") if before == after else after
            subject = _("Annex %(number)d") % {"number": number}
            changes.append(Change(subject=subject, before=before, after=after))
    return changes


def changes_in_accreditation(old: Accreditation | None, new: Accreditation | None) -> list[Change]:
    before, after = (f"{each.body}, {each.number}" if each else _("none") for each in (old, new))
    after = _("another mark") if before == after else after
    return [Change(subject=_("Accreditation"), before=before, after=after)] if old != new else []


def section_titles() -> dict[str, str]:
    return {
        "summary": _("Summary"),
        "purpose": _("Purpose"),
        "advisory_group": _("Advisory group"),
        "conditions": _("Conditions"),
        "instructions": _("Instructions"),
        "traceability": _("Traceability"),
        "certificates": _("Comments on certificates"),
        "standards": _("Standards"),
        "external": _("Work by external providers"),
        "conclusions": _("Conclusions"),
        "data_note": _("Note on the data"),
    }


def changes_in_texts(old: Texts, new: Texts) -> list[Change]:
    changes = []
    for name, title in section_titles().items():
        before, after = getattr(old, name).split(), getattr(new, name).split()
        if before != after:
            changes.append(
                Change(
                    subject=_("Text: %(title)s") % {"title": title},
                    before="" if before else _("none"),
                    after=(_("revised") if before else _("added")) if after else _("removed"),
                    is_wording=True,
                )
            )
    return changes
