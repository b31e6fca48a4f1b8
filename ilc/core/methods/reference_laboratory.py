"""The reference laboratory's calibrations, with an allowance for the drift between them.

A result is judged against the specimen that it measured, and against the two calibrations that
bracket its date. Each loop has specimens of its own. The rules for drift are in
`metrology.reference`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import pairwise

import msgspec

from documents.blocks import Block, Equation, Paragraph, Root, Term, joined, terms
from documents.i18n import gettext as _
from ilc.core.methods.base import Assignment, Method, Settings, participants, unassigned
from ilc.core.methods.description import Description, Use, over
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
from metrology.coverage import is_at_95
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

    def __init__(
        self, loop: int, number: int, given: list[Observation], settings: Settings
    ) -> None:
        self.loop, self.number, self.settings = loop, number, settings
        self.given = [each for each in given if (each.loop, each.specimen) == (loop, number)]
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
                loop=self.loop,
            )
            for span in spans
            if span and (start := span[0].day)
        ]

    @property
    def is_closed(self) -> bool:
        if self.number < self.settings.specimens_in_use[self.loop]:
            return len(self.given) > 1
        return {"opening", "closing"} <= {each.role for each in self.given}


def _assign(observations: Sequence[Observation], settings: Settings) -> Assignment:
    reported = participants(observations)
    results = [each.as_result() for each in reported]
    given = [each for each in observations if each.role in CALIBRATIONS]
    given.sort(key=lambda each: (CALIBRATIONS.index(each.role), each.day or date.min))
    if settings.loops and not all(each.day for each in given):
        nothing = unassigned(results, settings, Problem("one-value"), "independent")
        return replace(nothing, reveals_date=True)
    # A replaced specimen counts only while some result was measured on it.
    used = {(each.loop, each.specimen) for each in reported if each.specimen is not None}
    keys = sorted({*used, *enumerate(settings.specimens_in_use)})
    specimens = {key: _Specimen(*key, given, settings) for key in keys}
    first, *later = every = specimens.values()
    reveals_date = bool(later) or depends_on_date(settings.drift, len(first.given))
    awaits_closing = bool(settings.expects_closing or settings.loops or any(x.day for x in given))
    # A loop that has no results holds up no other.
    measured = {each.loop for each in reported} or {each.loop for each in every}
    provisional = awaits_closing and not all(s.is_closed for s in every if s.loop in measured)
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
            else specimens[each.loop, each.specimen].reference_on(each.day)
            for each in reported
        ],
        assigned=assigned,
        intervals=intervals,
        reveals_date=reveals_date,
        provisional=provisional,
        cmc=max((each.cmc for one in every for each in one.given if each.cmc), default=None),
    )


def _between_two(use: Use) -> tuple[list[Block], list[Term]]:
    """Describe the value between two calibrations, and give the terms of its uncertainty."""
    if (drift := use.snapshot.inputs.scheme.drift) == "linear":
        text = _(
            "The {reference} {x} is interpolated to the day of measurement, $f$ being the share "
            "of the days between the two calibrations that had passed by then, kept between 0 "
            "and 1. The two calibrations are taken as fully correlated."
        )
        value = Equation(terms(f"{use.x} = ( 1 − f ) R_1 + f R_2"))
        return [use.paragraph(text), value], terms("( 1 − f ) U_1 + f U_2")
    text = _(
        "The {reference} {x} is the mean of the two. One laboratory made both calibrations, so "
        "their uncertainty $U_c$ does not average down."
    )
    how, U = {
        "mean": (_("Half the drift is added to it linearly."), terms("U_c +", over("| Δ |", "2"))),
        "mean-rectangular": (
            _("The drift is taken as the full width of a rectangular distribution."),
            terms("2", Root(terms(over("U_c^2", "4"), "+", over("Δ^2", "12")))),
        ),
    }[drift]
    blocks: list[Block] = [
        use.paragraph(f"{text} {how}"),
        Equation(terms(f"{use.x} =", over("R_1 + R_2", "2"))),
        Equation(terms("U_c =", Root([over("U_1^2 + U_2^2", "2")]))),
    ]
    return blocks, U


def _uncertainty(use: Use, U: list[Term]) -> list[Block]:
    ids = {each.measurand for each in use.measurands}
    if not any(m.U_transport for m in use.snapshot.inputs.plan.measurands if m.id in ids):
        return [Equation(terms(f"{use.U} =", *U))]
    return [
        Equation(terms("U_0 =", *U)),
        use.paragraph(_("An expanded uncertainty $U_t$ for transport is added in quadrature.")),
        Equation(terms(f"{use.U} =", Root(terms("U_0^2 + U_t^2")))),
    ]


def _special_cases(use: Use) -> Iterator[str]:
    if use.snapshot.inputs.plan.loops:
        yield _("A result is judged against the calibrations of its own loop’s {artefact}.")
    if use.snapshot.inputs.replacements:
        yield _("Where an {artefact} was replaced, a result is judged against the one then in use.")
    if any(each.role == "intermediate" for each in use.observations):
        yield _(
            "Where there are more than two calibrations, a result is judged against the two that "
            "bracket its date. A result from the very day of an intermediate calibration belongs "
            "to the interval that ends on that day."
        )
    if any(score.outside for each in use.measurands for score in each.scores):
        yield _("A result dated outside the calibrations takes the nearest interval.")
    if any(interval.end is None for each in use.measurands for interval in each.intervals):
        yield _(
            "Where a single calibration stands alone, its value and uncertainty serve as a "
            "provisional reference, with no allowance for drift."
        )
    closed = {each.measurand for each in use.observations if each.role == "closing"}
    if any(m.assigned and not m.intervals and m.measurand not in closed for m in use.measurands):
        yield _("Where it gave only one value, that is taken with its own uncertainty.")
    if use.snapshot.inputs.scheme.score != "En" or any(m.sigma_pt for m in use.measurands):
        yield _("$u$({x}) is half of {U}, worked out from uncertainties at $k$\xa0=\xa02.")


def _describe(use: Use) -> Description:
    given = [each for each in use.observations if each.role in CALIBRATIONS]
    is_awaited = any(each.provisional for each in use.measurands)
    if not is_awaited and all(each.role == "opening" for each in given):
        text = _(
            "{x} is the reference laboratory’s value, and $u$({x}) its expanded uncertainty "
            "divided by its coverage factor. No participant’s result has a part in it."
        )
        return Description(use.text(text))
    text = _(
        "The reference laboratory calibrates the {artefact} before the circulation ($R_1$, $U_1$) "
        "and after it ($R_2$, $U_2$). The drift $Δ$ is $R_2$\xa0−\xa0$R_1$."
    )
    coverage = _("Both uncertainties are brought to $k$\xa0=\xa02.")
    if use.snapshot.format > 1 and any(x.k != 2 and is_at_95(x.k, x.coverage) for x in given):
        coverage = _(
            "Both uncertainties are taken at about 95\xa0%%, by the rule given for the score."
        )
    blocks, U = _between_two(use)
    blocks += _uncertainty(use, U)
    if cases := [*map(use.text, _special_cases(use))]:
        blocks.append(Paragraph(joined(cases)))
    return Description(use.text(f"{text} {coverage}"), blocks)


METHODS = [
    Method(
        "reference-laboratory",
        90,
        lambda: _("Reference laboratory"),
        _assign,
        _describe,
        frozenset({"reference laboratory"}),
        tells_specimens_apart=True,
        advice=lambda: _("Independent of the participants, so it suits any number of them."),
    )
]
