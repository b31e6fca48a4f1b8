"""A past round as it was read, and what it must be before it is stored."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from documents.i18n import gettext as _
from documents.values import quoted
from ilc.core.conditions import Condition, in_name
from ilc.core.entry import ReportedResult
from ilc.core.plan import MAX_POINTS, MAX_REPLICATES, point_name
from ilc.results.reading.long_rows import ReferenceRow, ResultRow
from ilc.results.reading.values import too_many
from ilc.rounds.size import size_faults

MAX_LABORATORIES = 1000


class Defaults(Struct, frozen=True, kw_only=True):
    """What the organiser says that the table may not."""

    quantity: str
    unit: str
    artefact: str
    reference: str  # what the table calls the reference laboratory
    by_name: bool  # a lone `lab` column holds names, which must not become codes
    pilot: str = ""  # what the table calls it
    method: str = ""  # of the assigned value, if one was chosen
    correlation: Decimal = Decimal("0.5")


class PastMeasurand(NamedTuple):
    artefact: str
    quantity: str  # which names a measurand that has no nominal value
    nominal: Decimal | None = None
    unit: str = ""  # of the nominal value
    label: str = ""
    conditions: tuple[Condition, ...] = ()

    @property
    def name(self) -> str:
        if self.nominal is None:
            return self.quantity + in_name(self.conditions)
        return point_name(self.nominal, self.unit, self.label) + in_name(self.conditions)


class PastLaboratory(NamedTuple):
    code: str  # empty if one is to be drawn
    name: str  # empty if it is known by its code alone


# The measurands have no ids yet, so the results name none.
Results = dict[PastMeasurand, ReportedResult]


class Place(NamedTuple):
    """What tells one of a laboratory's measurements from its others."""

    loop: int = 0
    day: date | None = None
    turn: int = 0  # among the rows with the same loop and date


class PastMeasurement(Struct):
    loop: int = 0
    day: date | None = None
    results: Results = {}
    left_out: list[PastMeasurand] = []


class PastRound(Struct):
    units: dict[PastMeasurand, str] = {}  # of each measurand's results
    measurements: dict[PastLaboratory, list[PastMeasurement]] = {}  # each one's in date order
    has_separate_rows: bool = False  # a laboratory's rows for one measurand are measurements
    loops: list[str] = []  # their names, if the table has any
    serial_numbers: dict[tuple[int, str], str] = {}  # by loop and artefact
    pilot: PastLaboratory | None = None
    correlation: Decimal = Decimal("0.5")
    calibrations: dict[tuple[str, date | None], Results] = {}  # by artefact and date
    warnings: list[str] = []
    mends: list[str] = []  # in words
    sheet: str = ""  # that the results were read from
    doubted: list[str] = []  # the cells that warnings are about

    @property
    def results(self) -> dict[PastLaboratory, Results]:
        """Each laboratory's first result for each measurand."""
        return {
            laboratory: {m: r for each in reversed(own) for m, r in each.results.items()}
            for laboratory, own in self.measurements.items()
        }

    @property
    def days(self) -> dict[PastLaboratory, date]:
        """Each laboratory's first date."""
        every = self.measurements.items()
        return {whose: each.day for whose, own in every for each in reversed(own) if each.day}

    @property
    def every_measurement(self) -> list[PastMeasurement]:
        return [each for own in self.measurements.values() for each in own]

    @property
    def has_several(self) -> bool:
        """Whether there are several loops, or several measurements of one laboratory."""
        return len(self.loops) > 1 or len(self.every_measurement) > len(self.measurements)

    @property
    def every_result(self) -> list[ReportedResult]:
        return [result for each in self.every_measurement for result in each.results.values()]

    @property
    def result_count(self) -> int:
        return len(self.every_result)

    @property
    def reports_errors(self) -> bool:
        return any(each.nominal is not None for each in self.units)

    def dated_calibrations(self) -> list[tuple[tuple[str, date | None], Results]]:
        """List the reference laboratory's results by artefact, and then in the order made."""
        return sorted(self.calibrations.items(), key=lambda c: (c[0][0], c[0][1] or date.min))


def as_result(row: ResultRow | ReferenceRow, method: str = "") -> ReportedResult:
    values, censored = (row.replicates, row.censored) if isinstance(row, ResultRow) else ((), "")
    return ReportedResult(
        measurand="",
        values=[*values] or [row.value],
        censored=censored,
        U=row.U,
        k=row.k,
        coverage=row.coverage,
        u_shared=row.u_shared if isinstance(row, ResultRow) else None,
        dof=row.dof if isinstance(row, ResultRow) else None,
        method=method,
    )


def _faults_of_reference(past: PastRound) -> Iterator[str]:
    counts = Counter(each for values in past.calibrations.values() for each in values)
    for each in (each for each, count in counts.items() if count > 2 and each.nominal is None):
        message = _("%(name)s can have two reference values: a first one and a closing one.")
        yield message % {"name": quoted(each.name)}
    for (artefact, day), values in past.calibrations.items() if past.reports_errors else []:
        if missing := [p for p in past.units if p.artefact == artefact and p not in values]:
            message = _("The reference calibration of %(date)s lacks the point %(point)s.")
            yield message % {"date": day, "point": missing[0].name}


def faults_of(past: PastRound) -> list[str]:
    faults = []
    if not past.results:
        faults.append(_("The table has no participant's result."))
    if len(past.units) > MAX_POINTS or len(past.results) > MAX_LABORATORIES:
        limits = {"points": MAX_POINTS, "laboratories": MAX_LABORATORIES}
        return [
            _("A round has at most %(points)d points and %(laboratories)d laboratories.") % limits
        ]
    further = len(past.every_measurement) - len(past.measurements)
    faults += size_faults(len(past.units), len(past.measurements), further)
    if any(len(each.values) > MAX_REPLICATES for each in past.every_result):
        faults.append(too_many())
    if past.reports_errors and not all(each.quantity and each.unit for each in past.units):
        faults.append(_("Give the quantity and the unit of the points, since the table does not."))
    elif not all(each.quantity for each in past.units):
        faults.append(_("Give the quantity, since the table names no point and no measurand."))
    owners = defaultdict(list)
    for laboratory in past.results:
        for key in {("code", laboratory.code), ("name", laboratory.name.casefold())}:
            owners[key].append(laboratory)
    message = _("%(text)s is paired with more than one code or name.")
    faults += [
        message % {"text": quoted(text)}
        for (_kind, text), each in owners.items()
        if text and len(each) > 1
    ]
    return [*faults, *_faults_of_reference(past)]
