"""The stability watch. It is in date order, which names the laboratories: for the staff alone."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from msgspec.structs import replace

from documents.i18n import gettext as _
from ilc.core.evaluate import Case
from ilc.core.observations import CALIBRATIONS, Observation
from ilc.core.snapshot import EvaluatedMeasurand, Residual, Score
from ilc.core.wording import with_loop
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from metrology.stability import Observed, leaves_band


class Run(NamedTuple):
    """One specimen's history for one measurand."""

    results: list[tuple[Observed, str]]  # in date order, each with its code
    calibrations: list[Observation]  # likewise

    @property
    def observed(self) -> list[Observed]:
        return [result for result, _code in self.results]

    @property
    def loop(self) -> int:
        return self.calibrations[0].loop

    @property
    def specimen(self) -> int:
        return self.calibrations[0].specimen or 0

    @property
    def last_calibrated(self) -> date:
        return self.calibrations[-1].day or date.min


def _compared(
    case: Case, evaluated: EvaluatedMeasurand
) -> Iterator[tuple[Observation, Score | Residual]]:
    """Give each measurement with its own reference value, and not its laboratory's mean."""
    if evaluated.residuals:
        return zip(case.measurements, evaluated.residuals, strict=True)
    return ((case.results[score.code], score) for score in evaluated.scores)


def calibration_runs(shown: ShownMeasurand) -> dict[tuple[int, int | None], Run]:
    """Give the runs by loop and specimen, without results, so that they date no code."""
    made = [each for each in shown.case.given if each.day and each.role in CALIBRATIONS]
    runs: dict[tuple[int, int | None], Run] = {}
    for each in sorted(made, key=lambda c: (c.loop, c.specimen, c.day, CALIBRATIONS.index(c.role))):
        runs.setdefault((each.loop, each.specimen), Run([], [])).calibrations.append(each)
    return runs


def runs_at(shown: ShownMeasurand) -> list[Run]:
    """Hold the results against the dated calibrations, whichever method gives the verdicts."""
    case, evaluated, runs = shown.case, shown.evaluated, calibration_runs(shown)
    if runs and not evaluated.intervals:
        case = case.under(method="reference-laboratory")
        evaluated = replace(case.scored(), residuals=case.residuals())
    for result, found in _compared(case, evaluated) if runs else []:
        is_retained = not (result.censored or result.left_out)
        if is_retained and result.day and found.reference is not None and found.U_reference:
            observed = Observed(result.day, float(result.value), found.reference, found.U_reference)
            runs[result.loop, result.specimen].results.append((observed, result.code))
    for run in runs.values():
        run.results.sort()
    return list(runs.values())


def recall_warnings(measurands: Measurands, loop: int | None = None) -> list[str]:
    """Say where a specimen in circulation seems to have moved since it was last calibrated."""
    warnings = []
    for shown in measurands:
        for run in (run for run in runs_at(shown) if loop in {None, run.loop}):
            since = [(r, code) for r, code in run.results if r.day > run.last_calibrated]
            is_replaced = run.specimen < shown.case.specimens_in_use[run.loop]
            if not since or run.calibrations[-1].role == "closing" or is_replaced:
                continue
            name = shown.snapshot.inputs.plan.loop_called(run.loop)
            words = {"point": with_loop(shown.name, name)}
            if strays := [code for result, code in since if not result.is_in_band(result.value)]:
                text = _("At %(point)s, a result is outside the stability band: %(codes)s.")
                warnings.append(text % (words | {"codes": ", ".join(dict.fromkeys(strays))}))
            if leaves_band(run.observed):
                warnings.append(_("At %(point)s, the trend has left the stability band.") % words)
    return warnings
