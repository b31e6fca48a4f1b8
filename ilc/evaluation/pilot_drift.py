"""Whether the pilot's own results show a drift that the method in use ignores."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from documents.i18n import gettext as _
from ilc.core.combination import as_measurement
from ilc.core.evaluate import Case
from ilc.core.observations import Observation
from ilc.evaluation.formatting import ShownMeasurand
from metrology import least_squares
from metrology.assignment import centred

_MOST_DETAILED = 3  # measurands, in one warning


class Drift(NamedTuple):
    code: str  # of the laboratory whose results show it
    loop: int
    specimen: int
    per_year: float
    U: float  # at k = 2


def _watching(case: Case) -> list[Observation]:
    """Give the pilot's usable results, or with no pilot those of whoever measured most often."""
    usable = [
        each
        for each in case.measurements
        if each.day and each.U and each.specimen is not None
        if not (each.censored or each.left_out)
    ]
    counts = Counter(each.code for each in usable)
    code = case.pilot or max(counts, key=counts.__getitem__, default="")
    return [each for each in usable if each.code == code]


def drifts(case: Case) -> list[Drift]:
    """Fit a line to the pilot's results of each specimen that it measured on several dates.

    The results are correlated as the round says, so what they share cancels from the slope.
    """
    if not case.combinations:
        return []
    by_specimen = defaultdict(list)
    for each in _watching(case):
        by_specimen[each.loop, each.specimen or 0].append(each)
    series = {key: own for key, own in by_specimen.items() if len({x.day for x in own}) > 1}
    measurements = [
        as_measurement(each, centred(each.value, own[0].value))._replace(
            t=(each.day - own[0].day).days / least_squares.DAYS_IN_A_YEAR
        )
        for own in series.values()
        for each in own
        if each.day and own[0].day
    ]
    if not measurements:
        return []
    settings, code = case.settings, measurements[0].laboratory
    try:
        fit = least_squares.fit(measurements, True, settings.correlation, settings.U_transport / 2)
    except least_squares.NoFit:  # the evaluation itself says what is wrong
        return []
    lines = ((key, fit.lines[key]) for key in sorted(series))
    return [Drift(code, *key, line.drift or 0.0, 2 * (line.u_drift or 0.0)) for key, line in lines]


def significant_drifts(case: Case) -> list[Drift]:
    """Give the drifts that are larger than their expanded uncertainty."""
    return [each for each in drifts(case) if abs(each.per_year) > each.U]


def ignored_drifts(case: Case) -> list[Drift]:
    """Give the significant drifts, unless the method follows the dates or the calibrations."""
    allows_for_drift = case.method.needs & {"dates", "reference laboratory"}
    return [] if allows_for_drift or case.inputs.withdrawn else significant_drifts(case)


def in_words(shown: ShownMeasurand, found: Sequence[Drift]) -> str:
    """List the rates, each with its specimen where there are several."""

    def rate(drift: Drift) -> str:
        names = [shown.case.loops[drift.loop]] if shown.case.loops else []
        names += [_("replacement %(n)d") % {"n": drift.specimen}] * bool(drift.specimen)
        text = _("%(rate)s a year in specimen %(name)s") if names else _("%(rate)s a year")
        return text % {"rate": shown.with_unit(drift.per_year, drift.U), "name": ", ".join(names)}

    return ", ".join(map(rate, found))


def whose(case: Case, drift: Drift) -> str:
    """Begin a sentence with the results that show a drift."""
    if drift.code == case.pilot:
        return _("The pilot’s results")
    return _("The repeated results of code %(code)s") % {"code": drift.code}


def drift_warnings(measurands: Iterable[ShownMeasurand]) -> list[str]:
    """Warn the staff once, however many measurands drift. Only they may read it."""
    found = [(shown, own) for shown in measurands if (own := ignored_drifts(shown.case))]
    if not found:
        return []
    places = [
        f"{shown.name}: {in_words(shown, own)}" if len(found) <= _MOST_DETAILED else shown.name
        for shown, own in found
    ]
    text = _(
        "%(whose)s show a drift that the method in use ignores, so a laboratory can fail for the "
        "date on which it measured. Least squares with linear drift allows for it. %(places)s."
    )
    shown, own = found[0]
    return [text % {"whose": whose(shown.case, own[0]), "places": "; ".join(places)}]
