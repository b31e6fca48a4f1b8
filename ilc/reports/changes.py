"""List what has changed between two reports, in words that give no laboratory away."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import zip_longest

import msgspec
from django.utils.translation import gettext as _

from documents.notation import plain, written
from ilc.core.format1.plan import Plan
from ilc.core.format1.snapshot import ArtefactCalibration, CodedLaboratory, ScoredResult, Snapshot
from ilc.core.plan import PlannedPoint
from ilc.core.report_snapshot import Change, Texts
from ilc.core.wording import specimen_name
from ilc.evaluation.measurand_formatting import shown_measurands
from ilc.evaluation.point_coverage import coverage_matters
from ilc.models.calibrations import ReferenceCalibration
from ilc.models.rounds import Method
from ilc.reports.sections.assigning import uses_replicates
from ilc.reports.sections.changes import Corrections, changes_in_measurands
from ilc.reports.wording import standing_name
from ilc.rounds.reported import stated
from metrology.rounding import places_for, round_half_away
from metrology.scores import as_printed


@dataclass(frozen=True)
class Reasons:
    """What was given as the reason for each change, by code and by artefact."""

    results: Mapping[str, str]
    calibrations: Mapping[str, str]
    corrections: Corrections = field(default_factory=dict)


def _references(snapshot: Snapshot, point: PlannedPoint) -> dict[str, str]:
    """Give a point's reference values by interval, which is unnamed where the date is no matter."""
    texts = {}
    for interval in (i for p in snapshot.points if p.point == point.id for i in p.intervals):
        places = places_for(interval.U, 3)
        value, U = (written(round_half_away(x, places)) for x in (interval.value, interval.U))
        wording = _("%(start)s to %(end)s") if interval.end else _("from %(start)s")
        span = specimen_name(
            wording % {"start": interval.start, "end": interval.end}, interval.specimen
        )
        texts[span if snapshot.date_dependent else ""] = f"{value} ± {U} {point.error_unit}"
    return texts


def _paired(
    old: Snapshot, new: Snapshot
) -> Iterator[tuple[ArtefactCalibration | None, ArtefactCalibration | None]]:
    """Pair like calibrations by date, and the rest in order, since a date may be corrected."""
    groups: dict[tuple[str, int, str], list[list[ArtefactCalibration]]] = {}
    for side, snapshot in [(1, new), (0, old)]:
        for each in sorted(snapshot.inputs.calibrations, key=lambda each: each.day):
            groups.setdefault((each.artefact, each.specimen, each.kind), [[], []])[side] += [each]
    for was, now in groups.values():
        kept = {each.day for each in was} & {each.day for each in now}
        was, now = (sorted(side, key=lambda each: each.day not in kept) for side in (was, now))
        yield from zip_longest(was, now)


def _figures(calibration: ArtefactCalibration, plan: Plan) -> dict[str, str]:
    names, points = plan.point_names(), {point.id: point for point in plan.points}
    figures = {_("date"): str(calibration.day), _("certificate"): calibration.certificate}
    for each in calibration.values:
        point, name = points[each.point], names[each.point]
        figures[name] = stated(each.value, each.U, each.k, point, each.coverage)
        if each.cmc:
            cmc = _("CMC at %(point)s") % {"point": name}
            figures[cmc] = f"{written(each.cmc)} {point.error_unit}"
    return figures


def _differing(
    what: str, was: dict[str, str], now: dict[str, str], reason: str
) -> Iterator[Change]:
    for key in was | now:
        if was.get(key) != now.get(key):
            before, after = (each.get(key) or _("none") for each in (was, now))
            subject = f"{what}, {key}" if key else what
            yield Change(subject=subject, before=before, after=after, reason=reason)


def _artefact_names(old: Snapshot, new: Snapshot) -> dict[str, str]:
    return {each.id: each.name for each in [*old.inputs.plan.artefacts, *new.inputs.plan.artefacts]}


def _calibration_changes(old: Snapshot, new: Snapshot, reasons: Reasons) -> Iterator[Change]:
    artefacts = _artefact_names(old, new)
    for was, now in _paired(old, new):
        each = now or was
        assert each
        kind = ReferenceCalibration.Kind(each.kind).label
        what = f"{kind}, {specimen_name(artefacts[each.artefact], each.specimen)}"
        reason = reasons.calibrations.get(each.artefact, "")
        if was and now:
            figures = _figures(was, old.inputs.plan), _figures(now, new.inputs.plan)
            yield from _differing(what, *figures, reason)
        elif was:
            yield Change(subject=what, before=str(was.day), after=_("taken back"), reason=reason)
        else:
            yield Change(subject=what, before=_("none"), after=str(each.day))


def _replacement_changes(old: Snapshot, new: Snapshot, reasons: Reasons) -> Iterator[Change]:
    artefacts = _artefact_names(old, new)
    standing = {(each.artefact, each.specimen): each for each in new.inputs.replacements}
    for was in old.inputs.replacements:
        what = _("Replacement of %(artefact)s") % {"artefact": artefacts[was.artefact]}
        change = partial(Change, subject=what, before=was.serial_numbers)
        if not (now := standing.get((was.artefact, was.specimen))):
            yield change(after=_("taken back"), reason=reasons.calibrations.get(was.artefact, ""))
            continue
        if now.serial_numbers != was.serial_numbers:
            yield change(after=now.serial_numbers)
        # Not the days themselves: they would date the codes whose scores change.
        if now.first_day != was.first_day:
            yield change(before=_("first day"), after=_("corrected"))
        if now.reason != was.reason:
            yield change(before=_("reason"), after=_("reworded"))


def _scores(snapshot: Snapshot, with_values: bool) -> dict[tuple[str, str], str]:
    planned = {point.id: point for point in snapshot.inputs.plan.points}
    verdicts = {"satisfactory": _("satisfactory"), "unsatisfactory": _("unsatisfactory")}

    def text(point: str, score: ScoredResult) -> str:
        judged = f"En {plain(as_printed(score.En))}, {verdicts[score.verdict]}"
        reported = stated(score.value, score.U, score.k, planned[point], score.coverage)
        return f"{reported}; {judged}" if with_values else judged

    return {(s.code, p.point): text(p.point, s) for p in snapshot.points for s in p.scores}


def _corrected_rules(old: Snapshot, new: Snapshot) -> Iterator[Change]:
    """Name what a later version computes otherwise, where it bears on this round."""
    if old.format > 1:
        return
    reason = _("Corrected in Ringtrial %(version)s.") % {"version": new.software}
    if coverage_matters(new):
        before, after = _("the reference’s brought to k = 2"), _("both taken at about 95 %")
        yield Change(subject=_("Uncertainties in En"), before=before, after=after, reason=reason)
    if any(uses_replicates(each) for each in shown_measurands(new).values()):
        before, after = _("from the laboratories’ means"), _("from all replicates")
        yield Change(subject=_("s* by the Q method"), before=before, after=after, reason=reason)


def _reference_changes(old: Snapshot, new: Snapshot, reasons: Reasons) -> Iterator[Change]:
    if old.inputs.method != new.inputs.method:
        before, after = (str(Method(each.inputs.method).label) for each in (old, new))
        back = _("Back to the announced method.") if old.inputs.announced_method else ""
        reason = new.inputs.method_reason or back
        yield Change(subject=_("Method"), before=before, after=after, reason=reason)
    yield from _replacement_changes(old, new, reasons)
    yield from _calibration_changes(old, new, reasons)
    names = new.inputs.plan.point_names()
    for point in new.inputs.plan.points:
        what = _("Reference value, %(point)s") % {"point": names[point.id]}
        was, now = _references(old, point), _references(new, point)
        if len(was) == len(now) == 1:  # the same interval, whether or not it is named
            was = dict(zip(now, was.values(), strict=True))
        yield from _differing(what, was, now, reasons.calibrations.get(point.artefact, ""))


def _reported(laboratory: CodedLaboratory, point: str, with_date: bool) -> object:
    """All that a score takes from the laboratory."""
    result = [each for each in laboratory.results if each.point == point]
    return msgspec.json.encode([result, laboratory.day if with_date else None])


def _laboratory_changes(old: Snapshot, new: Snapshot, reasons: Reasons) -> Iterator[Change]:
    # Where the reference depends on the date, a value beside its score would give the date away.
    by_date = old.date_dependent or new.date_dependent
    was, now = _scores(old, with_values=not by_date), _scores(new, with_values=not by_date)
    earlier = {laboratory.code: laboratory for laboratory in old.inputs.laboratories}
    names = new.inputs.plan.point_names()
    old_verdicts, verdicts = (
        {(s.code, p.point): s.verdict for p in each.points for s in p.scores} for each in (old, new)
    )
    no_score, follows = _("no score"), _("Follows from the changed reference value.")
    if any(_corrected_rules(old, new)):
        follows = _("Follows from the changes above.")
    for laboratory in new.inputs.laboratories:
        code, previous = laboratory.code, earlier.get(laboratory.code)
        given, whose = reasons.results.get(code, ""), _("Code %(code)s") % {"code": code}
        change = partial(Change, code=code, subject=whose, reason=laboratory.reason or given)
        if not previous or previous.standing != laboratory.standing:
            yield change(before=standing_name(previous), after=standing_name(laboratory))
            continue
        if previous.day != laboratory.day:
            # Its reason is left out, since it would most likely tell something of the date.
            yield change(before=_("date of calibration"), after=_("corrected"), reason="")
        for point, name in names.items():
            key = code, point
            if (before := was.get(key, no_score)) == (after := now.get(key, no_score)):
                continue
            own = _reported(previous, point, by_date) != _reported(laboratory, point, by_date)
            yield change(
                subject=f"{whose}, {name}",
                before=before,
                after=after,
                reason=given if own else follows,
                follows=not own,
                is_slight=not own and old_verdicts.get(key) == verdicts.get(key),
            )


def changes_in_results(old: Snapshot, new: Snapshot, reasons: Reasons) -> list[Change]:
    if new.inputs.scheme:
        changes = changes_in_measurands(old, new, reasons.results, reasons.corrections)
    else:
        changes = [*_reference_changes(old, new, reasons), *_laboratory_changes(old, new, reasons)]
    return [*_corrected_rules(old, new), *changes] if changes else []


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


def section_titles() -> dict[str, str]:
    return {
        "summary": _("Summary"),
        "purpose": _("Purpose"),
        "advisory_group": _("Advisory group"),
        "conditions": _("Conditions"),
        "instructions": _("Instructions"),
        "traceability": _("Traceability"),
        "certificates": _("Comments on certificates"),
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
                    before=_("earlier wording") if before else _("none"),
                    after=(_("reworded") if before else _("added")) if after else _("removed"),
                )
            )
    return changes
