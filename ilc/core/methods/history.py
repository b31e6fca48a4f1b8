"""The artefact's calibrations over the years, so that no closing calibration is needed.

The mathematics is in `metrology.history`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache

from documents.blocks import Block, Equation, Paragraph, Root, Term, joined, terms
from documents.i18n import gettext as _
from ilc.core.methods.base import Assignment, Method, Settings, participants, unassigned
from ilc.core.methods.description import Description, Use, over
from ilc.core.observations import Observation, as_float
from ilc.core.problems import Problem, stated
from ilc.core.snapshot import Trend
from metrology.assignment import ReferenceValue, centred, independent, mean_of, part_of, uncentred
from metrology.history import DriftLimitNeeded, History
from metrology.reference import Calibration, NoReference


def history_of(observations: Sequence[Observation], settings: Settings) -> tuple[History, Decimal]:
    """Give the calibrations as the mathematics takes them, and the centre taken from each."""
    given = [each for each in observations if each.role == "history"]
    centre = mean_of([each.value for each in given] or [Decimal(0)])
    calibrations = [
        Calibration(
            centred(x.value, centre), float(x.U or 0), float(x.k), x.day, as_float(x.coverage)
        )
        for x in given
    ]
    return History(calibrations, settings.drift_limit, settings.U_transport), centre


def _trend(history: History, centre: Decimal) -> Trend:
    last, line = history.reference_on(history.last_day), history.line
    return Trend(
        calibrations=len(history.calibrations),
        day=history.last_day,
        value=uncentred(last.value, centre),
        U=last.U,
        drift=line.rate if line else None,
        U_drift=line.U_rate if line else None,
        s=line.s if line else None,
    )


def _assign(observations: Sequence[Observation], settings: Settings) -> Assignment:
    reported = participants(observations)
    results = [each.as_result() for each in reported]
    history, centre = history_of(observations, settings)

    def nothing(problem: Problem) -> Assignment:
        return replace(unassigned(results, settings, problem, "independent"), reveals_date=True)

    if settings.loops or not history.calibrations:
        return nothing(Problem("one-history" if settings.loops else "no-history"))
    try:
        trend = _trend(history, centre)
    except DriftLimitNeeded:
        return nothing(Problem("no-drift-limit"))
    except NoReference as error:
        return nothing(stated(error))
    on = cache(lambda day: independent(history.reference_on(day), centre))

    def reference(each: Observation) -> ReferenceValue | Problem:
        if not each.day:
            return Problem("undated")
        if each.specimen:
            return Problem("one-history")
        if settings.calibration_due and each.day > settings.calibration_due:
            return Problem("past-due", {"due": str(settings.calibration_due)})
        return on(each.day)

    return Assignment(
        parts=[part_of(each, settings.censored, "independent") for each in results],
        references=[*map(reference, reported)],
        trend=trend,
        reveals_date=True,
    )


def _uncertainty(use: Use, *squares: Term) -> Equation:
    ids = {each.measurand for each in use.measurands}
    travels = any(m.U_transport for m in use.snapshot.inputs.plan.measurands if m.id in ids)
    return Equation(terms(f"{use.U} =", Root(terms(*squares, *["+ U_t^2"] * travels))))


def _by_line(use: Use) -> Iterator[Block]:
    text = _(
        "Where there are $n$\xa0≥\xa04 calibrations, a straight line is fitted to them by ordinary "
        "least squares. {x} is its value at the time $t$ of the measurement, and $β$ its slope. "
        "$U_c$ is the uncertainty of the last calibration, $s$ the standard deviation of the "
        "residuals, $t_m$ and $R_m$ the mean time and value of the calibrations, and $T$ "
        "Student’s 97.5\xa0%% point for $n$\xa0−\xa02 degrees of freedom."
    )
    yield use.paragraph(text)
    yield Equation(terms(f"{use.x} = R_m + β ( t − t_m )"))
    leverage = over("( t − t_m )²", "Σ ( t_i − t_m )²")
    yield _uncertainty(use, "U_c^2 + T^2 s^2 ( 1 +", over("1", "n"), "+", leverage, ")")


def _by_nearest(use: Use) -> Iterator[Block]:
    text = _(
        "Where there are fewer than four calibrations, {x} is the value of the one nearest in "
        "time, and $U_c$ its uncertainty. The stated limit $D$ of the drift in a year is taken as "
        "rectangular, over the time $Δt$ between that calibration and the measurement."
    )
    yield use.paragraph(text)
    yield _uncertainty(use, "U_c^2 +", over("4 D^2 Δ t^2", "3"))


def _notes(use: Use) -> Iterator[str]:
    yield _("Time is in years of 365.25 days, and $U_c$ is taken at about 95\xa0%%.")
    ids = {each.measurand for each in use.measurands}
    if any(m.U_transport for m in use.snapshot.inputs.plan.measurands if m.id in ids):
        yield _("$U_t$ is the expanded uncertainty for transport.")
    if use.snapshot.inputs.scheme.score != "En" or any(m.sigma_pt for m in use.measurands):
        yield _("$u$({x}) is half of {U}, worked out from uncertainties at $k$\xa0=\xa02.")


def _describe(use: Use) -> Description:
    text = _(
        "The {reference} {x} comes from the {artefact}’s history of calibrations, for the day on "
        "which the laboratory measured. It assumes a steady drift, and no damage since the last "
        "calibration. No participant’s result has a part in it, and a result dated after the next "
        "calibration was due gets no score."
    )
    has_line = {each.trend.drift is not None for each in use.measurands if each.trend}
    blocks = [*_by_line(use)] if True in has_line else []
    blocks += _by_nearest(use) if False in has_line else []
    notes = [Paragraph(joined([*map(use.text, _notes(use))]))] if blocks else []
    return Description(use.text(text), [*blocks, *notes])


METHODS = [
    Method(
        "history",
        92,
        lambda: _("Calibration history"),
        _assign,
        _describe,
        frozenset({"history", "dates"}),
        tells_specimens_apart=True,
        advice=lambda: _("For an artefact from your stock. It needs no closing calibration."),
    )
]
