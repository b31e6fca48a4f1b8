"""Changes in the laboratories' results and scores, in words that date no code.

Unless the report is named, they read the same for a code with one measurement and with several.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.i18n import ngettext
from documents.notation import plain
from ilc.core.inputs import Laboratory
from ilc.core.report_snapshot import Change
from ilc.core.result_wording import stated_result
from ilc.core.snapshot import Snapshot
from ilc.core.wording import SYMBOLS, grade_names
from ilc.evaluation.formatting import ShownMeasurand, is_veiled
from ilc.reports.changes import measurements
from ilc.reports.changes.lines import change, is_undated
from ilc.reports.sections.phrases import listed_codes
from metrology.scores import as_printed

Compared = tuple[ShownMeasurand, ShownMeasurand]  # as it was, and as it is


def _standing(laboratory: Laboratory | None) -> str:
    words = {
        "reported": _("reported"),
        "not_reported": _("not reported"),
        "withdrawn": _("withdrawn"),
        "excluded": _("excluded"),
    }
    return words[laboratory.standing] if laboratory else _("not in the round")


def _of_code(code: str, shown: ShownMeasurand) -> str:
    return f"{listed_codes([code])}, {shown.name}"


def _verdict(shown: ShownMeasurand, code: str) -> str:
    score = shown.scores.get(code)
    return score.verdict or "" if score else ""


@dataclass(frozen=True)
class ResultChanges:
    old: Snapshot
    new: Snapshot
    reasons: Mapping[str, str]  # by code

    @cached_property
    def _is_veiled(self) -> bool:
        is_telling = self._has_several and not self._is_named
        return is_telling or is_veiled(self.old) or is_veiled(self.new)

    @cached_property
    def _earlier(self) -> dict[str, Laboratory]:
        return {each.code: each for each in self.old.inputs.laboratories}

    @cached_property
    def _staying(self) -> list[str]:
        """The codes whose standing is the same. The others' results come or go as a whole."""
        return [
            each.code
            for each in self.new.inputs.laboratories
            if each.code in self._earlier and self._earlier[each.code].standing == each.standing
        ]

    @cached_property
    def _is_named(self) -> bool:
        return self.new.inputs.disclosure == "named"

    @cached_property
    def _has_several(self) -> bool:
        """Whether a laboratory could be told by its loop, or by measuring more than once."""
        return any(
            each.inputs.plan.loops or each.inputs.has_repeats for each in (self.old, self.new)
        )

    @cached_property
    def _placed(self) -> tuple[dict[str, measurements.Placed], dict[str, measurements.Placed]]:
        was = {} if is_undated(self.old) else measurements.placed(self.old)
        return was, measurements.placed(self.new)

    @cached_property
    def _redated(self) -> set[str]:
        """The codes with another date or loop, or with a measurement more or less."""
        was, now = self._placed
        return {code for code in was.keys() & now.keys() if was[code] != now[code]}

    @cached_property
    def _measured(self) -> tuple[dict[tuple[str, str], measurements.Own], ...]:
        """Each code's measurements of each measurand, as they were and as they are."""
        found: tuple[dict[tuple[str, str], measurements.Own], ...] = (
            defaultdict(dict),
            defaultdict(dict),
        )
        for own, snapshot in zip(found, (self.old, self.new), strict=True):
            for each in snapshot.inputs.results:
                own[each.measurand, each.code][each.measurement] = each
        return found

    @cached_property
    def _verdict_names(self) -> dict[str, str]:
        return grade_names() | {"": _("no score")}

    def _stated(self, shown: ShownMeasurand, code: str) -> str:
        """Put a result and its score in words, or where that would date it the score alone."""
        if not (score := shown.scores.get(code)):
            return ""
        judged = self._verdict_names[score.verdict or ""]
        if score.verdict and score.score is not None:
            judged = f"{SYMBOLS[shown.evaluated.score]} {plain(as_printed(score.score))}, {judged}"
        if self._is_veiled:
            return judged
        return f"{stated_result(shown.results[code], shown.planned.result_unit)}; {judged}"

    def _is_corrected(self, shown: ShownMeasurand, code: str) -> bool:
        was, now = (each[shown.id, code] for each in self._measured)
        if self._is_veiled and code in self._redated:
            return True
        if measurements.left_out_singly(was) != measurements.left_out_singly(now):
            return True
        return measurements.figures(was) != measurements.figures(now)

    def in_laboratories(self) -> Iterator[Change]:
        dates = (
            _("date of calibration")
            if self.new.inputs.plan.reports_errors
            else _("date of measurement")
        )
        dates = _("results") if self._has_several else dates
        for laboratory in self.new.inputs.laboratories:
            code, previous = laboratory.code, self._earlier.get(laboratory.code)
            reason = laboratory.reason or self.reasons.get(code, "")
            before, after = _standing(previous), _standing(laboratory)
            if not previous or before != after or previous.reason != laboratory.reason:
                after = _("reason reworded") if before == after else after
                yield change(listed_codes([code]), before, after, reason, code)
            elif code in self._redated and self._is_named:
                old, new = zip((self.old, self.new), (p[code] for p in self._placed), strict=True)
                for line in measurements.in_places(listed_codes([code]), old, new):
                    yield change(*line, reason, code)
            elif code in self._redated:
                # Its reason is left out, since it would most likely tell something of the date.
                yield change(listed_codes([code]), dates, _("corrected"), code=code)

    def in_results(self, old: ShownMeasurand, new: ShownMeasurand) -> Iterator[Change]:
        """List the results that were corrected, left out or taken back in."""
        for code in self._staying:
            subject, (was, now) = _of_code(code, new), (m[new.id, code] for m in self._measured)
            if self._is_named and len({*was, *now}) > 1:
                unit, reason = new.planned.result_unit, self.reasons.get(code, "")
                yield from measurements.in_measurements(subject, was, now, unit, reason)
            if self._is_corrected(new, code):
                before, after = self._stated(old, code), self._stated(new, code)
                reason = (
                    "" if self._is_veiled and code in self._redated else self.reasons.get(code, "")
                )
                if before != after or not self._is_veiled:
                    yield change(subject, before, after, reason, code)
            yield from measurements.in_part(subject, old.results.get(code), new.results.get(code))

    def in_methods(self, old: ShownMeasurand, new: ShownMeasurand) -> Iterator[Change]:
        """Not by code: one laboratory's correction can hide or show the method of others."""

        def groups(shown: ShownMeasurand) -> str:
            sizes = Counter(each.method for each in shown.results.values() if each.method)
            return "; ".join(f"{name} ({size})" for name, size in sorted(sizes.items()))

        was, now = old.results, new.results
        if moved := [
            c for c in self._staying if c in was and c in now and was[c].method != now[c].method
        ]:
            reason = " ".join(
                sorted({self.reasons[code] for code in moved if code in self.reasons})
            )
            subject = _("Methods of measurement, %(name)s") % {"name": new.name}
            yield change(subject, groups(old), groups(new), reason)

    def _following(self, old: ShownMeasurand, new: ShownMeasurand) -> Iterator[str]:
        """Give the codes whose score can have moved only with the reference value or the rules."""
        for code in self._staying:
            was, now = old.results.get(code), new.results.get(code)
            if was and now and was.is_scored == now.is_scored and not self._is_corrected(new, code):
                yield code

    def _one_by_one(self, old: ShownMeasurand, new: ShownMeasurand, why: str) -> Iterator[Change]:
        for code in self._following(old, new):
            if old.scores[code] == new.scores[code]:
                continue
            if (before := self._stated(old, code)) != (after := self._stated(new, code)):
                line = change(_of_code(code, new), before, after, why, code)
                yield replace(
                    line, follows=True, is_slight=_verdict(old, code) == _verdict(new, code)
                )

    def _in_verdicts(self, old: ShownMeasurand, new: ShownMeasurand) -> Iterator[Change]:
        moved, names = defaultdict(list), self._verdict_names
        for code in self._following(old, new):
            if (before := _verdict(old, code)) != (after := _verdict(new, code)):
                moved[names[before], names[after]].append(code)
        for (before, after), codes in moved.items():
            subject = _("%(codes)s, %(name)s: verdict") % {
                "codes": listed_codes(codes),
                "name": new.name,
            }
            yield change(subject, before, after, code=codes[0] if len(codes) == 1 else "")

    def _shifts(self, old: ShownMeasurand, new: ShownMeasurand) -> Iterator[Decimal]:
        """Give how far each score has moved as printed, if it has moved and kept its verdict."""
        for code in self._following(old, new):
            was, now = old.scores[code], new.scores[code]
            if was.verdict == now.verdict and was.score is not None and now.score is not None:
                yield from filter(None, [abs(as_printed(now.score) - as_printed(was.score))])

    def in_scores(self, compared: Iterable[Compared], why: str) -> Iterator[Change]:
        """List the scores that follow. Any correction moves a consensus, so those are summed up."""
        shifts: list[Decimal] = []
        for old, new in compared:
            if new.case.method.is_independent:
                yield from self._one_by_one(old, new, why)
            else:
                yield from self._in_verdicts(old, new)
                shifts += self._shifts(old, new)
        if n := len(shifts):
            subject = ngettext(
                "%(n)s score that keeps its verdict", "%(n)s scores that keep their verdict", n
            )
            after = _("moved by at most %(shift)s") % {"shift": plain(max(shifts))}
            yield change(
                subject % {"n": n},
                _("as printed then"),
                after,
                _("Follows from the changes above."),
            )
