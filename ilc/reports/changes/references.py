"""Changes in the rules, in the values that were given, and in the reference values."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest

from documents.i18n import gettext as _
from documents.i18n import ngettext
from documents.notation import written
from ilc.core import wording
from ilc.core.inputs import Calibration, Inputs, Scheme, Study
from ilc.core.plan import Plan
from ilc.core.report_snapshot import Change
from ilc.core.result_wording import stated_result
from ilc.core.wording import (
    SYMBOLS,
    capitalised,
    drift_names,
    given_names,
    method_names,
    specimen_name,
    with_loop,
)
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.method_choice.wording import rule_in_words
from ilc.reports.changes.lines import Reasons, change, differing
from metrology.rounding import places_for, round_half_away


def _settings(scheme: Scheme) -> dict[str, str]:
    return {
        _("Score that gives the verdict"): wording.score_names()[scheme.score],
        _("A censored result"): wording.censored_policy_names()[scheme.censored],
        _("Spread that goes with the median"): scheme.median_scale,
        _("A score of 1.00"): _("unsatisfactory") if scheme.strict else _("satisfactory"),
        _("Consensus as a check"): method_names().get(scheme.check, ""),
    }


def _in_scheme(old: Scheme, new: Scheme) -> Iterator[Change]:
    yield from differing("", _settings(old), _settings(new))
    if old.drift != new.drift:
        back = _("Back to the announced method.") if old.announced_drift else ""
        names = drift_names()
        yield change(_("Method"), names[old.drift], names[new.drift], new.drift_reason or back)


def _artefact_names(old: Inputs, new: Inputs) -> dict[str, str]:
    return {each.id: each.name for each in [*old.plan.artefacts, *new.plan.artefacts]}


def _in_replacements(old: Inputs, new: Inputs, reasons: Reasons) -> Iterator[Change]:
    artefacts = _artefact_names(old, new)
    standing = {(each.artefact, each.loop, each.specimen): each for each in new.replacements}
    for was in old.replacements:
        name = with_loop(artefacts[was.artefact], old.plan.loop_called(was.loop))
        what = _("Replacement of %(artefact)s") % {"artefact": name}
        line = partial(Change, subject=what, before=was.serial_numbers)
        if not (now := standing.get((was.artefact, was.loop, was.specimen))):
            yield line(after=_("taken back"), reason=reasons.calibrations.get(was.artefact, ""))
            continue
        if now.serial_numbers != was.serial_numbers:
            yield line(after=now.serial_numbers)
        # Not the days themselves: they would date the codes whose scores change.
        if now.first_day != was.first_day:
            yield line(before=_("first day"), after=_("corrected"))
        if now.reason != was.reason:
            yield line(before=_("reason"), after=_("reworded"))


def _paired(old: Inputs, new: Inputs) -> Iterator[tuple[Calibration | None, Calibration | None]]:
    """Pair like calibrations by date, and the rest in order, since a date may be corrected."""
    groups: dict[tuple[str, int, int, str], list[list[Calibration]]] = {}
    for side, inputs in [(1, new), (0, old)]:
        for each in inputs.calibrations():
            key = each.artefact, each.loop, each.specimen, each.role
            groups.setdefault(key, [[], []])[side] += [each]
    for was, now in groups.values():
        kept = {each.day for each in was} & {each.day for each in now}
        was, now = (sorted(side, key=lambda each: each.day not in kept) for side in (was, now))
        yield from zip_longest(was, now)


def _figures(calibration: Calibration, plan: Plan) -> dict[str, str]:
    names = plan.names()
    figures = {_("date"): str(calibration.day), _("certificate"): calibration.certificate}
    for planned in plan.measurands:
        if each := calibration.observations.get(planned.id):
            figures[names[planned.id]] = stated_result(each, planned.result_unit)
            cmc = f"{written(each.cmc)} {planned.result_unit}" if each.cmc else ""
            figures[_("CMC at %(point)s") % {"point": names[planned.id]}] = cmc
    return figures


def _in_calibrations(old: Inputs, new: Inputs, reasons: Reasons) -> Iterator[Change]:
    artefacts = _artefact_names(old, new)
    kinds = {
        "opening": _("Opening calibration"),
        "intermediate": _("Intermediate calibration"),
        "closing": _("Closing calibration"),
    }
    for was, now in _paired(old, new):
        each = now or was
        assert each
        name = specimen_name(
            artefacts[each.artefact], each.specimen, new.plan.loop_called(each.loop)
        )
        what = f"{kinds[each.role]}, {name}"
        reason = reasons.calibrations.get(each.artefact, "")
        if was and now:
            yield from differing(what, _figures(was, old.plan), _figures(now, new.plan), reason)
        elif was:
            yield change(what, str(was.day), _("taken back"), reason)
        else:
            yield change(what, "", str(each.day))


def _history(inputs: Inputs, artefact: str) -> dict[str, dict[str, str]]:
    """Give each calibration's figures by its date, and what else a history has under no date."""
    names, found = inputs.plan.names(), defaultdict[str, dict[str, str]](dict)
    units = {each.id: each.result_unit for each in inputs.plan.measurands_of(artefact)}
    for own in (each for each in inputs.scheme.measurands if each.measurand in units):
        if own.calibration_due:
            found[""][_("next calibration due")] = str(own.calibration_due)
        if own.drift_limit is not None:
            name = _("drift limit at %(point)s") % {"point": names[own.measurand]}
            found[""][name] = f"{written(own.drift_limit)} {units[own.measurand]}"
    for each in (x for x in inputs.observations if x.role == "history" and x.measurand in units):
        found[str(each.day)][_("certificate")] = each.certificate
        found[str(each.day)][names[each.measurand]] = stated_result(each, units[each.measurand])
    return found


def _in_histories(old: Inputs, new: Inputs, reasons: Reasons) -> Iterator[Change]:
    for artefact in new.plan.artefacts:
        was, now = _history(old, artefact.id), _history(new, artefact.id)
        what = _("History of %(artefact)s") % {"artefact": artefact.name}
        reason = reasons.calibrations.get(artefact.id, "")
        for day in sorted({*was, *now}) if was and now else []:
            if not day or (day in was and day in now):
                yield from differing(f"{what}, {day}" if day else what, was[day], now[day], reason)
            elif day in was:
                yield change(what, day, _("taken back"), reason)
            else:
                yield change(what, "", _("calibration of %(day)s") % {"day": day})


def in_round(old: Inputs, new: Inputs, reasons: Reasons) -> Iterator[Change]:
    """List the causes that bear on all of an artefact's measurands."""
    yield from _in_scheme(old.scheme, new.scheme)
    yield from _in_replacements(old, new, reasons)
    yield from _in_calibrations(old, new, reasons)
    yield from _in_histories(old, new, reasons)


def _given(shown: ShownMeasurand, role: str) -> str:
    """State a given value that is no dated calibration."""
    for each in shown.case.given:
        if each.role == role and (role == "certified" or not each.day):
            return "; ".join(
                filter(None, [stated_result(each, shown.planned.result_unit), each.certificate])
            )
    return ""


def _study(study: Study | None, shown: ShownMeasurand) -> str:
    if not study:
        return ""
    parts = [ngettext("%(n)s item", "%(n)s items", len(study.items)) % {"n": len(study.items)}]
    if study.kind == "homogeneity" and (spread := shown.evaluated.homogeneity):
        parts.append(_("spread between them %(s)s") % {"s": shown.with_unit(spread.s_s)})
    elif study.kind == "stability" and (shift := shown.evaluated.stability):
        parts.append(_("difference %(d)s") % {"d": shown.with_unit(shift.difference)})
    return ", ".join(parts)


def _in_withdrawal(was: str, now: str, name: str) -> Iterator[Change]:
    before, after = (_("withdrawn from scoring") if each else _("scored") for each in (was, now))
    if was != now:
        reason = now or _("It had been withdrawn for this reason: %(reason)s") % {"reason": was}
        yield change(name, before, _("reason reworded") if was and now else after, reason)


def in_measurand(old: ShownMeasurand, new: ShownMeasurand, reasons: Reasons) -> Iterator[Change]:
    """List the causes that bear on one measurand, other than results."""
    was, now, why = old.case.inputs, new.case.inputs, reasons.corrections
    yield from _in_withdrawal(was.withdrawn, now.withdrawn, new.name)
    # Compared as text, since 0.2 and 0.20 are equal and yet print differently.
    if repr(was.rule) != repr(now.rule):
        before, after = (rule_in_words(each.rule, each.planned.result_unit) for each in (old, new))
        reason = now.reason or _("Back to the announced rule.")
        yield change(_("Rule, %(name)s") % {"name": new.name}, before, after, reason)
    elif was.reason != now.reason:
        subject = _("Reason for the departure, %(name)s") % {"name": new.name}
        yield change(subject, was.reason, now.reason)
    for role, name in given_names().items():
        if (before := _given(old, role)) != (after := _given(new, role)):
            yield change(f"{name}, {new.name}", before, after, why.get((new.id, role), ""))
    for kind, name in wording.study_names().items():
        first, second = old.case.study(kind), new.case.study(kind)
        if repr(first) != repr(second):
            before, after = _study(first, old), _study(second, new)
            yield change(f"{name}, {new.name}", before, after, why.get((new.id, kind), ""))


def _references(shown: ShownMeasurand) -> dict[str, str]:
    """Give the reference values by interval, which is unnamed where the date is no matter."""
    evaluated, texts = shown.evaluated, {}
    more = [f"σₚₜ {shown.with_unit(evaluated.sigma_pt)}"] if evaluated.sigma_pt else []
    if shown.case.scheme.score == "z-or-z-prime":
        more.append(_("verdicts by %(score)s") % {"score": SYMBOLS[evaluated.score]})

    def stated(value: float, U: float, places: int) -> str:
        both = " ± ".join(written(round_half_away(x, places)) for x in (value, U))
        return "; ".join([f"{both} {shown.planned.result_unit}".strip(), *more])

    for each in evaluated.intervals:
        span = _("%(start)s to %(end)s") if each.end else _("from %(start)s")
        loop = shown.snapshot.inputs.plan.loop_called(each.loop)
        span = specimen_name(span % {"start": each.start, "end": each.end}, each.specimen, loop)
        texts[span if shown.snapshot.date_dependent else ""] = stated(
            each.value, each.U, places_for(each.U, 3)
        )
    if trend := evaluated.trend:
        on_day = {"value": stated(trend.value, trend.U, shown.places), "day": trend.day}
        texts[""] = _("%(value)s on %(day)s") % on_day
    if (assigned := evaluated.assigned) and not evaluated.intervals:
        texts[""] = stated(assigned.value, 2 * assigned.u, shown.places)
    return texts


def in_references(old: ShownMeasurand, new: ShownMeasurand, reasons: Reasons) -> Iterator[Change]:
    was, now = _references(old), _references(new)
    if len(was) == len(now) == 1:  # the same interval, whether or not it is named
        was = dict(zip(now, was.values(), strict=True))
    reason = (
        reasons.calibrations.get(new.planned.artefact, "")
        if new.evaluated.intervals or new.evaluated.trend
        else ""
    )
    return differing(f"{capitalised(new.terms.reference)}, {new.name}", was, now, reason)
