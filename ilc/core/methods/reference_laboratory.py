"""The reference laboratory's calibrations, with an allowance for the drift between them.

A result is judged against the specimen that it measured, and against the two calibrations that
bracket its date. The rules for drift are in `metrology.reference`.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import pairwise

import msgspec

from documents.i18n import gettext as _
from ilc.core.methods.base import Assignment, Method, Settings, participants, unassigned
from ilc.core.observations import CALIBRATIONS, Observation, as_float
from ilc.core.problems import Problem, stated
from ilc.core.snapshot import AssignedValue, Interval
from metrology.assignment import (
    ReferenceValue,
    assigned_from,
    centred,
    independent,
    mean_of,
    part_of,
)
from metrology.reference import (
    Calibration,
    NoReference,
    Reference,
    assign_reference,
    depends_on_date,
)


def reference_midway(calibrations: list[Calibration], drift: str, U_transport: float) -> Reference:
    """Assign the reference value exactly halfway from the first calibration to the last."""
    days = [each.day for each in calibrations if each.day]
    if not days:
        return assign_reference(calibrations, drift, None, U_transport)
    # A date holds no half days, so time is stretched to twice its length.
    first = min(days)
    stretched = [replace(c, day=c.day and date.min + 2 * (c.day - first)) for c in calibrations]
    return assign_reference(stretched, drift, date.min + (max(days) - first), U_transport)


class _Specimen:
    """One specimen's calibrations, in the order they were made."""

    def __init__(self, number: int, given: list[Observation], settings: Settings) -> None:
        self.number, self.settings = number, settings
        self.given = [each for each in given if each.specimen == number]
        self.centre = mean_of([each.value for each in self.given] or [Decimal(0)])
        self.calibrations = [
            Calibration(
                centred(each.value, self.centre),
                float(each.U or 0),
                float(each.k),
                each.day,
                as_float(each.coverage),
            )
            for each in self.given
        ]
        self.reference_on = cache(self._reference_on)

    def _reference_on(self, day: date | None) -> ReferenceValue | Problem:
        if not self.given:
            return Problem("no-calibration")
        drift, U_transport = self.settings.drift, self.settings.U_transport
        try:
            reference = assign_reference(self.calibrations, drift, day, U_transport)
        except NoReference as error:
            return stated(error)
        return independent(reference, self.centre)

    def _midway(self, span: list[Calibration]) -> Reference:
        return reference_midway(span, self.settings.drift, self.settings.U_transport)

    def assigned(self) -> AssignedValue:
        reference = independent(self._midway(self.calibrations), self.centre)
        return msgspec.convert(vars(assigned_from(reference)), AssignedValue)

    def intervals(self) -> list[Interval]:
        spans = [[*pair] for pair in pairwise(self.calibrations)] or [self.calibrations]
        return [
            Interval(
                start=start,
                end=span[1].day if len(span) == 2 else None,
                value=independent(reference := self._midway(span), self.centre).value,
                U=reference.U,
                drift=reference.drift,
                specimen=self.number,
            )
            for span in spans
            if span and (start := span[0].day)
        ]

    @property
    def is_closed(self) -> bool:
        if self.number < self.settings.specimen_in_use:
            return len(self.given) > 1
        return {"opening", "closing"} <= {each.role for each in self.given}


def _assign(observations: Sequence[Observation], settings: Settings) -> Assignment:
    reported = participants(observations)
    results = [each.as_result() for each in reported]
    given = [each for each in observations if each.role in CALIBRATIONS]
    given.sort(key=lambda each: (each.day or date.min, CALIBRATIONS.index(each.role)))
    # A replaced specimen counts only while some result was measured on it.
    used = {each.specimen for each in reported if each.specimen is not None}
    specimens = {
        n: _Specimen(n, given, settings) for n in sorted({*used, settings.specimen_in_use})
    }
    first, *later = every = specimens.values()
    reveals_date = bool(later) or depends_on_date(settings.drift, len(first.given))
    awaits_closing = settings.expects_closing or any(each.day for each in given)
    provisional = awaits_closing and not all(each.is_closed for each in every)
    try:
        intervals = [interval for each in every for interval in each.intervals()]
        assigned = first.assigned() if first.given and not reveals_date else None
        problem = Problem("no-calibration" if awaits_closing else "no-reference-value")
    except NoReference as error:
        intervals, assigned, problem = [], None, stated(error)
    if not (assigned or intervals):
        nothing = unassigned(results, settings, problem, "independent")
        return replace(nothing, provisional=provisional, reveals_date=reveals_date)
    return Assignment(
        parts=[part_of(each, settings.censored, "independent") for each in results],
        references=[
            Problem("specimen-unknown")
            if each.specimen is None
            else specimens[each.specimen].reference_on(each.day)
            for each in reported
        ],
        assigned=assigned,
        intervals=intervals,
        reveals_date=reveals_date,
        provisional=provisional,
        cmc=max((each.cmc for one in every for each in one.given if each.cmc), default=None),
    )


METHODS = [
    Method(
        "reference-laboratory",
        90,
        lambda: _("Reference laboratory"),
        _assign,
        frozenset({"reference laboratory"}),
        tells_specimens_apart=True,
    )
]
