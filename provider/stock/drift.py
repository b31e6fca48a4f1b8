"""An artefact's drift at each point, as a table and as plots."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Figure, Row, Table, number_cell, rich
from documents.notation import written
from documents.plot_style import ACCENT, BAND, INK
from documents.svg import DOTTED, Plot
from ilc.core.given import PointHistory
from ilc.core.methods.base import Settings
from ilc.core.methods.history import history_of
from ilc.core.observations import Observation, as_float
from ilc.core.plan import PlannedMeasurand
from ilc.evaluation.plots.scale import with_unit
from metrology.assignment import uncentred
from metrology.history import FEWEST_FOR_A_LINE, DriftLine, History
from metrology.least_squares import DAYS_IN_A_YEAR
from metrology.rounding import places_for, round_half_away
from provider.models.stock import StockArtefact

_STEPS = 48  # along the band
_WIDTH = 310


@dataclass(frozen=True)
class Drift:
    """One point's history, with what follows from it."""

    point: PlannedMeasurand
    name: str
    past: PointHistory

    @cached_property
    def _centred(self) -> tuple[History, Decimal]:
        made = [Observation.of_history(self.point.id, each) for each in self.past.values]
        return history_of(made, Settings(drift_limit=as_float(self.past.drift_limit)))

    @property
    def line(self) -> DriftLine | None:
        return self._centred[0].line if self.past.values else None

    @property
    def gives_reference(self) -> bool:
        return bool(self.past.values and (self.line or self.past.drift_limit is not None))

    @property
    def rate(self) -> float | None:
        """In a year: the line's, or with too few for one, from the first value to the last."""
        if self.line or len(self.past.values) < 2:
            return self.line.rate if self.line else None
        first, *_others, last = self.past.values
        return float(last.value - first.value) * DAYS_IN_A_YEAR / (last.day - first.day).days

    @property
    def exceeds_limit(self) -> bool:
        """Whether the limit that is in use is belied, beyond the two calibrations' own U."""
        if self.line or self.past.drift_limit is None or len(self.past.values) < 2:
            return False
        first, *_others, last = self.past.values
        allowed = float(self.past.drift_limit) * (last.day - first.day).days / DAYS_IN_A_YEAR
        return float(abs(last.value - first.value) - max(first.U, last.U)) > allowed

    def reference_on(self, day: date) -> tuple[float, float]:
        history, centre = self._centred
        reference = history.reference_on(day)
        return uncentred(reference.value, centre), reference.U


def drifts_of(artefact: StockArtefact) -> list[Drift]:
    histories = artefact.histories()
    names = artefact.plan().names()
    return [Drift(p.planned(), names[str(p.id)], each) for p, each in histories.items()]


def drift_cautions(drifts: list[Drift]) -> list[str]:
    cases = {
        _("%(names)s: fewer than four calibrations need a drift limit. Edit the artefact."): [
            each.name for each in drifts if each.past.values and not each.gives_reference
        ],
        _("%(names)s: the calibrations show more drift than the limit allows."): [
            each.name for each in drifts if each.exceeds_limit
        ],
    }
    return [text % {"names": "; ".join(names)} for text, names in cases.items() if names]


def _cells(drift: Drift, day: date | None) -> list[Cell]:
    values, line = drift.past.values, drift.line
    now = drift.reference_on(day) if day and drift.gives_reference else (None, None)
    places = places_for(now[1] or (values[-1].U if values else 1))
    rate_places = max(places, places_for(line.U_rate)) if line and line.U_rate else places + 1

    def rounded(x: float | None, places: int) -> Cell:
        return number_cell(None if x is None else round_half_away(x, places))

    rate_places = min(rate_places, places + 2)
    cells = [Cell(drift.name), Cell(drift.point.result_unit), Cell(str(len(values)))]
    cells += [rounded(x, rate_places) for x in (drift.rate, line.U_rate if line else None)]
    return [*cells, number_cell(drift.past.drift_limit), *(rounded(x, places) for x in now)]


def drift_table(drifts: list[Drift], today: date) -> Table:
    due = drifts[0].past.due if drifts else None
    day = None if due and today > due else today
    figures = [_("Calibrations"), _("Drift in a year"), _("Its $U$"), _("Drift limit")]
    figures += [_("Reference today"), _("Its $U$")]
    columns = [Column(_("Point")), Column(_("Unit"))]
    columns += [Column(rich(heading), numeric=True) for heading in figures]
    note = _(
        "From %(n)d calibrations on, the drift is the slope of a fitted line, which also gives the "
        "reference. With fewer it is the change from the first to the last, and the reference is "
        "the nearest calibration, widened by the drift limit. Each U covers about 95 %%."
    )
    rows = [Row(_cells(each, day)) for each in drifts]
    return Table(_("Drift"), columns, rows, [note % {"n": FEWEST_FOR_A_LINE}], _("Drift"))


def drift_figure(drift: Drift, today: date) -> Figure:
    """Plot a history of one calibration or more, up to the day when the next is due."""
    values, due = drift.past.values, drift.past.due
    first, last = values[0].day, max(due or today, values[-1].day + timedelta(_STEPS))
    days = [first + (last - first) * step / _STEPS for step in range(_STEPS + 1)]
    # A large value's last digits would not show on an axis.
    is_large = abs(values[0].value) > 10**4 * values[0].U
    origin = values[0].value if is_large else Decimal(0)
    band = [(day.toordinal(), *drift.reference_on(day)) for day in days if drift.gives_reference]
    band = [(day, y - float(origin), U) for day, y, U in band]
    made = [(each.day.toordinal(), float(each.value - origin), float(each.U)) for each in values]
    levels = [y + side * U for _day, y, U in [*band, *made] for side in (-1, 1)]
    start, span = first.toordinal(), (last - first).days
    margin = 0.1 * (max(levels) - min(levels)) or 1.0
    label = _("Value") if drift.point.nominal is None else _("Error")
    ticks = [start + round(span * third / 3) for third in range(4)]
    plot = Plot(
        x_label=_("Date"),
        y_label=with_unit(
            f"{label} − {written(origin)}" if origin else label, drift.point.result_unit
        ),
        x_range=(start - 0.1 * span, start + 1.1 * span),
        y_range=(min(levels) - margin, max(levels) + margin),
        x_ticks={tick: str(date.fromordinal(tick)) for tick in ticks},
        width=_WIDTH,
    )
    if band:
        lower, middle, upper = (
            [(plot.x(day), plot.y(y + side * U)) for day, y, U in band] for side in (-1, 0, 1)
        )
        plot.areas([lower + upper[::-1]], BAND, 1.5, opacity=0.2)
        plot.lines([middle], ACCENT, 0.8)
    plot.lines([(plot.x(day), plot.y(y + side * U)) for side in (-1, 1)] for day, y, U in made)
    plot.dots([(plot.x(day), plot.y(y)) for day, y, _U in made], INK, 3.6)
    if due:
        x = plot.x(due.toordinal())
        plot.lines([[(x, plot.bottom), (x, plot.top)]], INK, 0.8, dashes=DOTTED)
        plot.text(x, plot.top + 3, _("due"), size=6)
    alt = _("Plot of the calibrations at %(point)s against their dates, from %(first)s.")
    return plot.figure(drift.name, alt % {"point": drift.name, "first": first})
