"""The reference file: each point's calibrations, or its certified value."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from msgspec.structs import replace

from documents.problems import Problem, Refused
from ilc.core.methods.reference_laboratory import reference_midway
from ilc.core.observations import Observation, Role
from ilc.quick.engine.choices import HISTORY, Choices
from ilc.results.input_tables import ReferenceRow, ResultRow
from ilc.results.reading.long_units import FirstUnits
from metrology.history import FEWEST_FOR_A_LINE
from metrology.proficiency import GIVEN
from metrology.reference import (
    Calibration,
    NoReference,
    Reference,
    depends_on_date,
)


@dataclass(frozen=True)
class ReferencePoint:
    rows: list[ReferenceRow]
    method: str  # of allowing for drift
    U_transport: float

    @cached_property
    def _calibrations(self) -> list[Calibration]:
        return [
            Calibration(
                float(r.value), float(r.U), float(r.k), r.day, float(r.coverage or 0) or None
            )
            for r in self.rows
        ]

    @property
    def depends_on_date(self) -> bool:
        return self.method == HISTORY or depends_on_date(self.method, len(self.rows))

    def observations(self, measurand: str, choices: Choices) -> list[Observation]:
        """Give the rows as a round holds them. Only an allowance for drift reads their dates."""
        is_dated = choices.allows_for_drift and all(row.day for row in self.rows)
        rows = sorted(self.rows, key=lambda row: row.day or date.min) if is_dated else self.rows
        roles: list[Role] = ["certified" if choices.method == "certified" else "opening"]
        roles += ["intermediate" for _row in rows[2:]]
        roles = ["history"] * len(rows) if choices.is_by_history else [*roles, "closing"]
        return [
            Observation(
                measurand=measurand,
                values=[row.value],
                U=row.U,
                k=row.k,
                coverage=row.coverage,
                role=role,
                day=row.day if choices.allows_for_drift or choices.is_by_history else None,
            )
            for row, role in zip(rows, roles, strict=False)
        ]

    def midway(self) -> Reference | None:
        if self.method == HISTORY:
            return None
        return reference_midway(self._calibrations, self.method, self.U_transport)


References = dict[Decimal | str, ReferencePoint]


def in_unit_of(
    reference: ReferencePoint, results: list[ResultRow], units: FirstUnits
) -> ReferencePoint:
    """Convert a point's reference values to the unit of its results."""
    if not (first := next((row for row in results if row.unit), None)):
        return reference
    units.converted(id(reference), first)
    unit = next((row.unit for row in reference.rows if row.unit), "")
    rows = [replace(row, unit=row.unit or unit or first.unit) for row in reference.rows]
    rows = [units.converted(id(reference), row) for row in rows]
    # --transport is in the unit of the results already.
    carried = [float(row.U_transport) for row in rows if row.U_transport is not None]
    return ReferencePoint(rows, reference.method, next(iter(carried), reference.U_transport))


def _beyond_given(rows: list[ReferenceRow], method: str) -> Iterator[Problem]:
    most, words = (1, "one value") if method == "certified" else (2, "one or two values")
    for row in rows[most:]:
        yield row.problem("value", f"--method {method} takes {words} for each point.")
    for row in rows:
        if row.U_transport:
            yield row.problem("U_transport", f"--method {method} takes no transport uncertainty.")


def _unfit_as_history(rows: list[ReferenceRow], choices: Choices) -> Iterator[Problem]:
    days = set()
    for row in rows:
        if not row.day:
            yield row.problem("date", "Each calibration of a history needs a date.")
        elif row.day in days:
            yield row.problem("date", "This point has a calibration of this date already.")
        days.add(row.day)
    if len(rows) < FEWEST_FOR_A_LINE and choices.drift_limit is None:
        yield rows[-1].problem(
            "value",
            "This point has fewer than four calibrations, too few to show its drift. Give a limit "
            "for the drift in a year with --drift-limit.",
        )


def reference_points(rows: list[ReferenceRow], choices: Choices) -> References:
    groups: dict[Decimal | str, list[ReferenceRow]] = defaultdict(list)
    for row in rows:
        groups[row.key].append(row)
    points, problems = {}, []
    for key, group in groups.items():
        carried = [row for row in group if row.U_transport is not None]
        problems += [
            row.problem("U_transport", "One point has two different transport uncertainties.")
            for row in carried
            if row.U_transport != carried[0].U_transport
        ]
        if choices.method in GIVEN:
            problems += _beyond_given(group, choices.method)
            points[key] = ReferencePoint(group, "mean", 0.0)
            continue
        U_transport = float(carried[0].U_transport or 0) if carried else choices.transport
        points[key] = ReferencePoint(group, choices.method, U_transport)
        if choices.is_by_history:
            problems += _unfit_as_history(group, choices)
        try:
            points[key].midway()
        except NoReference as error:
            undated = next((row for row in group if not row.day), group[-1])
            problems.append(undated.problem("date", f"No reference value: {error}."))
    if problems:
        raise Refused(problems)
    return points
