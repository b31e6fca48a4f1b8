"""What has changed between two evaluations of a round with measurands."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal

from documents.i18n import gettext as _
from documents.i18n import ngettext
from documents.notation import plain, stated_k, written
from ilc.core import wording
from ilc.core.format1.measurand_snapshot import Given
from ilc.core.format1.snapshot import Snapshot
from ilc.core.inputs import Study, code_order
from ilc.core.report_snapshot import Change
from ilc.core.result_wording import stated_result
from ilc.evaluation.measurand_formatting import ShownMeasurand, shown_measurands
from ilc.evaluation.method_choice.wording import rule_in_words
from ilc.reports.wording import listed_codes, standing_name
from metrology.scores import as_printed

# Why a given value or a study was corrected, by measurand and kind.
Corrections = Mapping[tuple[str, str], str]


def _change(subject: str, before: str, after: str, reason: str = "", code: str = "") -> Change:
    """Where the difference does not show in the words, say that there is one."""
    after = _("corrected") if before == after else after or _("none")
    return Change(
        subject=subject, before=before or _("none"), after=after, reason=reason, code=code
    )


def _settings(snapshot: Snapshot) -> dict[str, str]:
    if not (scheme := snapshot.inputs.scheme):
        return {}
    strict = _("unsatisfactory") if snapshot.inputs.strict else _("satisfactory")
    return {
        _("Score that gives the verdict"): wording.score_names()[scheme.score],
        _("A censored result"): wording.censored_policy_names()[scheme.censored],
        _("Spread that goes with the median"): scheme.median_scale,
        _("A score of 1.00"): strict,
    }


def _given(given: Given | None, unit: str) -> str:
    if not given:
        return ""
    text = f"{written(given.value)} ± {written(given.U)} {unit}".strip()
    notes = filter(None, [stated_k(given.k, given.coverage), given.certificate])
    return f"{text} ({'; '.join(notes)})"


def _study(study: Study | None, shown: ShownMeasurand) -> str:
    if not study:
        return ""
    parts = [ngettext("%(n)s item", "%(n)s items", len(study.items)) % {"n": len(study.items)}]
    if study.kind == "homogeneity" and (spread := shown.evaluated.homogeneity):
        parts.append(_("spread between them %(s)s") % {"s": shown.with_unit(spread.s_s)})
    elif study.kind == "stability" and (shift := shown.evaluated.stability):
        parts.append(_("difference %(d)s") % {"d": shown.with_unit(shift.difference)})
    return ", ".join(parts)


def _in_inputs(old: ShownMeasurand, new: ShownMeasurand, why: Corrections) -> Iterator[Change]:
    was, now = old.case.inputs, new.case.inputs
    # Compared as text, since 0.2 and 0.20 are equal and yet print differently.
    if repr(was.rule) != repr(now.rule):
        before, after = rule_in_words(was.rule, old.unit), rule_in_words(now.rule, new.unit)
        reason = now.reason or _("Back to the announced rule.")
        yield _change(_("Rule, %(name)s") % {"name": new.name}, before, after, reason)
    elif was.reason != now.reason:
        subject = _("Reason for the departure, %(name)s") % {"name": new.name}
        yield _change(subject, was.reason, now.reason)
    for kind, name in wording.given_names().items():
        a, b = (next((g for g in each.given if g.kind == kind), None) for each in (was, now))
        if repr(a) != repr(b):
            before, after = _given(a, old.unit), _given(b, new.unit)
            yield _change(f"{name}, {new.name}", before, after, why.get((new.id, kind), ""))
    for kind, name in wording.study_names().items():
        first, second = old.case.study(kind), new.case.study(kind)
        if repr(first) != repr(second):
            before, after = _study(first, old), _study(second, new)
            yield _change(f"{name}, {new.name}", before, after, why.get((new.id, kind), ""))


def _of_code(code: str, shown: ShownMeasurand) -> str:
    return f"{listed_codes([code])}, {shown.name}"


def _in_results(
    old: ShownMeasurand, new: ShownMeasurand, codes: list[str], why: Mapping[str, str]
) -> Iterator[Change]:
    def stated(shown: ShownMeasurand, code: str) -> str:
        measured = shown.case.measured.get(code)
        return stated_result(measured, shown.unit) if measured else ""

    def figures(shown: ShownMeasurand, code: str) -> str:
        m = shown.case.measured.get(code)
        return repr(m and (m.values, m.censored, m.U, m.U and m.k, m.coverage))

    for code in codes:
        if figures(old, code) != figures(new, code):
            before, after = stated(old, code), stated(new, code)
            yield _change(_of_code(code, new), before, after, why.get(code, ""), code)
        was, now = old.case.inputs.left_out.get(code), new.case.inputs.left_out.get(code)
        if was != now and code in new.case.measured:
            before, after = (_("left out") if each else _("counted") for each in (was, now))
            before = before if code in old.case.measured else ""
            after = _("reason reworded") if was and now else after
            reason = now or _("It had been left out for this reason: %(reason)s") % {"reason": was}
            yield _change(_of_code(code, new), before, after, reason, code)


def _in_methods(
    old: ShownMeasurand, new: ShownMeasurand, codes: list[str], why: Mapping[str, str]
) -> Iterator[Change]:
    """Not by code: one laboratory's correction can hide or show the method of others."""

    def groups(shown: ShownMeasurand) -> str:
        sizes = Counter(each.method for each in shown.case.measured.values() if each.method)
        return "; ".join(f"{name} ({size})" for name, size in sorted(sizes.items()))

    was, now = old.case.measured, new.case.measured
    if moved := [c for c in codes if c in was and c in now and was[c].method != now[c].method]:
        reason = " ".join(sorted({why[code] for code in moved if code in why}))
        subject = _("Methods of measurement, %(name)s") % {"name": new.name}
        yield _change(subject, groups(old), groups(new), reason)


def _assigned(shown: ShownMeasurand) -> str:
    evaluated = shown.evaluated
    if not (assigned := evaluated.assigned):
        return ""
    parts = [shown.with_unit(assigned.value, 2 * assigned.u)]
    parts += [f"σₚₜ {shown.with_unit(evaluated.sigma_pt)}"] if evaluated.sigma_pt else []
    by = _("verdicts by %(score)s") % {"score": wording.SYMBOLS[evaluated.score]}
    return "; ".join([*parts, by])


def _in_verdicts(old: ShownMeasurand, new: ShownMeasurand, codes: list[str]) -> Iterator[Change]:
    names = wording.grade_names()

    def verdict(shown: ShownMeasurand, code: str) -> str:
        score = shown.scores.get(code)
        return names[score.verdict] if score and score.verdict else _("no score")

    moved = defaultdict(list)
    for code in codes:
        if (before := verdict(old, code)) != (after := verdict(new, code)):
            moved[before, after].append(code)
    for (before, after), which in moved.items():
        words = {"codes": listed_codes(which), "name": new.name}
        code = which[0] if len(which) == 1 else ""
        yield _change(_("%(codes)s, %(name)s: verdict") % words, before, after, code=code)


def _shifts(old: ShownMeasurand, new: ShownMeasurand) -> Iterator[Decimal]:
    """Give how far each score has moved as printed, if it has moved and kept its verdict."""
    for code, now in new.scores.items():
        was = old.scores.get(code)
        if was and was.verdict == now.verdict and was.score is not None and now.score is not None:
            yield from filter(None, [abs(as_printed(now.score) - as_printed(was.score))])


def _in_scores(shifts: list[Decimal]) -> Iterator[Change]:
    if shifts:
        subject = ngettext(
            "%(n)s score that keeps its verdict",
            "%(n)s scores that keep their verdict",
            len(shifts),
        )
        yield Change(
            subject=subject % {"n": len(shifts)},
            before=_("as printed then"),
            after=_("moved by at most %(shift)s") % {"shift": plain(max(shifts))},
            reason=_("Follows from the changes above."),
        )


def changes_in_measurands(
    old: Snapshot, new: Snapshot, by_code: Mapping[str, str], corrections: Corrections
) -> list[Change]:
    """List the causes first, each with its reason, and then what follows from them."""
    settings = _settings(old)
    causes = [_change(k, settings[k], v) for k, v in _settings(new).items() if settings[k] != v]
    earlier = {each.code: each for each in old.inputs.laboratories}
    staying = []
    for laboratory in new.inputs.laboratories:
        code, previous = laboratory.code, earlier.get(laboratory.code)
        reason = laboratory.reason or by_code.get(code, "")
        before, after = standing_name(previous), standing_name(laboratory)
        if before == after:
            staying.append(code)
        if not previous or before != after or previous.reason != laboratory.reason:
            after = _("reason reworded") if before == after else after
            causes.append(_change(listed_codes([code]), before, after, reason, code))
    staying.sort(key=code_order)
    effects: list[Change] = []
    shifts: list[Decimal] = []
    then = shown_measurands(old)
    for now in shown_measurands(new).values():
        if not (was := then.get(now.id)):
            causes.append(_change(now.name, "", _("added")))
            continue
        causes += _in_inputs(was, now, corrections)
        causes += _in_results(was, now, staying, by_code)
        causes += _in_methods(was, now, staying, by_code)
        if (before := _assigned(was)) != (after := _assigned(now)):
            effects.append(
                _change(_("Assigned value, %(name)s") % {"name": now.name}, before, after)
            )
        effects += _in_verdicts(was, now, staying)
        shifts += _shifts(was, now)
    return [*causes, *effects, *_in_scores(shifts)]
