"""The stability watch. It is in date order, which names the laboratories: for the staff alone."""

from datetime import date
from typing import NamedTuple

from documents.i18n import gettext as _
from ilc.core.observations import CALIBRATIONS, Observation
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
    def specimen(self) -> int:
        return self.calibrations[0].specimen or 0

    @property
    def last_calibrated(self) -> date:
        return self.calibrations[-1].day or date.min


def runs_at(shown: ShownMeasurand) -> list[Run]:
    """Hold the results against the dated calibrations, whichever method gives the verdicts."""
    made = [each for each in shown.case.given if each.day and each.role in CALIBRATIONS]
    runs: dict[int | None, Run] = {}
    for each in sorted(made, key=lambda c: (c.specimen, c.day, CALIBRATIONS.index(c.role))):
        runs.setdefault(each.specimen, Run([], [])).calibrations.append(each)
    evaluated = shown.evaluated
    if runs and not evaluated.intervals:
        evaluated = shown.case.under(method="reference-laboratory").scored()
    for s in evaluated.scores if runs else []:
        result = shown.case.retained.get(s.code)
        if result and result.day and s.reference is not None and s.U_reference:
            observed = Observed(result.day, float(result.value), s.reference, s.U_reference)
            runs[result.specimen].results.append((observed, s.code))
    for run in runs.values():
        run.results.sort()
    return list(runs.values())


def recall_warnings(measurands: Measurands) -> list[str]:
    """Say where the artefact in circulation seems to have moved since it was last calibrated."""
    warnings = []
    for shown in measurands:
        for run in runs_at(shown):
            since = [(r, code) for r, code in run.results if r.day > run.last_calibrated]
            is_replaced = run.specimen < shown.case.specimens_in_use[0]
            if not since or run.calibrations[-1].role == "closing" or is_replaced:
                continue
            words = {"point": shown.name}
            if strays := [code for result, code in since if not result.is_in_band(result.value)]:
                text = _("At %(point)s, a result is outside the stability band: %(codes)s.")
                warnings.append(text % (words | {"codes": ", ".join(strays)}))
            if leaves_band(run.observed):
                warnings.append(_("At %(point)s, the trend has left the stability band.") % words)
    return warnings
