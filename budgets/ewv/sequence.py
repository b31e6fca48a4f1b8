"""From typed rows to runs in series, each with its net water and cell constant."""

from contextlib import suppress
from decimal import Decimal

from msgspec import Struct

from budgets.ewv.day import Day, Remark, Row, Trace, key_of
from documents.grids import left_out_by_mistake, reason_left_out
from documents.i18n import gettext as _
from documents.values import BadValue, parse_typed_number, quoted
from metrology import ewv

KINDS = ("tare", "standard", "sample")
_HEAVY_G = 5  # more than a boat holds, and less than most portions come to in mg


class Run(Struct, kw_only=True):
    row: int
    kind: str
    name: str
    water: float
    mass: float = 0.0
    net: float = 0.0
    series: int = 0  # 0 before the first standard
    constant: float | None = None  # of its series
    portion: ewv.Portion | None = None
    is_void: bool = False


class Runs(Struct):
    runs: list[Run] = []
    faults: list[Remark] = []
    warnings: list[Remark] = []

    def sound(self, kind: str) -> list[Run]:
        return [run for run in self.runs if run.kind == kind and not run.is_void]


def integral_of(trace: Trace, threshold: Decimal) -> ewv.Integral | None:
    times, currents = [*map(float, trace.times_s)], [*map(float, trace.currents_mA)]
    return ewv.integrate(times, currents, trace.baseline, float(threshold))


def _number(text: str, unit: str, name: str) -> Decimal:
    if not text:
        raise BadValue(_("%(name)s is missing.") % {"name": name})
    try:
        number = parse_typed_number(text, unit)
    except BadValue as error:
        raise BadValue(f"{name}: {error}") from error
    if number and not 1e-9 <= abs(number) <= 1e9:
        raise BadValue(_("%(name)s is out of range. Check its unit.") % {"name": name})
    return number


def _mass(row: Row) -> Decimal:
    if row.mass_g and (row.boat_g or row.gross_g):
        raise BadValue(_("Give the net mass, or the boat and gross masses, but not both."))
    if row.boat_g or row.gross_g:
        gross = _number(row.gross_g, "g", _("The gross mass"))
        mass = gross - _number(row.boat_g, "g", _("The boat's mass"))
    else:
        mass = _number(row.mass_g, "g", _("The mass"))
    if mass < 1e-9:
        raise BadValue(_("The net mass must be above zero."))
    return mass


def _water(row: Row, day: Day, notes: list[str]) -> float:
    if sum(map(bool, (row.water_ug, row.charge_mC, row.trace))) > 1:
        raise BadValue(_("Give the water in one way only: in µg, as charge or as a trace."))
    if row.trace:
        if row.trace not in day.traces:
            raise BadValue(_("The day has no trace %(name)s.") % {"name": quoted(row.trace)})
        if not (integral := integral_of(day.traces[row.trace], day.settings.threshold_mA)):
            raise BadValue(_("The trace stops before the current is back under the threshold."))
        if integral.rises_again:
            notes.append(_("The current rises again after the end point. That is not counted."))
        trace = day.traces[row.trace]
        # Noise may leave a dry tare just under zero, so a negative area alone is no fault.
        if trace.baseline - float(min(trace.currents_mA)) > 2 * float(day.settings.threshold_mA):
            message = _(
                "The current falls well below the baseline, so water is missed. Add the trace "
                "again with the right baseline."
            )
            if integral.charge <= 0:
                raise BadValue(message)
            notes.append(message)
        return ewv.settled(ewv.water_from(integral.charge))
    if row.charge_mC:
        water = ewv.water_from(float(_number(row.charge_mC, "mC", _("The charge"))))
    else:
        water = float(_number(row.water_ug, "µg", _("The water")))
    if water < 0:
        raise BadValue(_("The water cannot be negative."))
    return water


def measured(row: Row, day: Day) -> tuple[Decimal | None, float | None]:
    """Give a row's net mass and water as far as they can be read, whether or not it counts."""
    mass = water = None
    with suppress(BadValue):
        mass = _mass(row)
    with suppress(BadValue):
        water = _water(row, day, [])
    return mass, water


def _run(number: int, row: Row, day: Day, tare: Run | None, notes: list[str]) -> Run:
    if (kind := key_of(row.kind)) not in KINDS:
        raise BadValue(_("The kind must be “tare”, “standard” or “sample”."))
    run = Run(row=number, kind=kind, name=row.name, water=_water(row, day, notes))
    if kind == "tare":
        return run
    if not row.name:
        raise BadValue(_("The name is missing."))
    run.mass = float(_mass(row))
    if tare is None:
        raise BadValue(_("There is no tare before this run."))
    run.net = ewv.settled(run.water - tare.water)
    if kind == "standard":
        known = {key_of(each.name): each for each in day.settings.standards}
        if not (standard := known.get(key_of(row.name))):
            names = ", ".join(quoted(each.name) for each in known.values())
            raise BadValue(_("This standard is unknown. Known are: %(names)s.") % {"names": names})
        u = float(standard.U) / 2
        run.portion = ewv.Portion(standard.name, run.net, run.mass, standard.value, u)
    return run


def _calibrate(run: Run, portion: ewv.Portion, notes: list[str]) -> None:
    low, high = ewv.CONSTANT_LIMITS
    run.constant = portion.reference / run.net if run.net > 0 else None
    # Rounded, so that a figure exactly on a limit is not put outside it by binary fractions.
    run.is_void = not low <= round(run.constant or 0, 9) <= high
    if run.is_void:
        message = _("The cell constant is outside %(low)s to %(high)s, so this series is void.")
        notes.append(message % {"low": low, "high": high})
    if not 0.2 < run.net / portion.reference < 5:  # no sensor drifts so far
        message = _("This mass should give %(water).0f µg. Check the name, figures and units.")
        notes.append(message % {"water": portion.reference})
    elif round(off := abs(run.net / portion.reference - 1), 9) > ewv.REGENERATION:
        message = _("The standard is %(off).1f %% off its reference. Regenerate the sensor.")
        notes.append(message % {"off": 100 * off})


def runs_of(day: Day) -> Runs:
    found = Runs()
    tare: Run | None = None
    standard: Run | None = None
    for number, row in enumerate(day.rows, 1):
        earlier = {"tare": tare, "standard": standard}.get(key_of(row.kind))
        if row.left_out:
            if not reason_left_out(row.left_out):
                found.warnings.append(Remark(number, row.name, left_out_by_mistake(row.left_out)))
            if earlier:
                message = _("This run is left out, so row %(row)d counts in its place.")
                found.warnings.append(Remark(number, row.name, message % {"row": earlier.row}))
            continue
        notes: list[str] = []
        try:
            run = _run(number, row, day, tare, notes)
        except BadValue as error:
            message = str(error)
            if earlier:
                message += " " + _("Until it is corrected, the one before it counts in its place.")
            found.faults.append(Remark(number, row.name, message))
            continue
        count = standard.series if standard else 0
        if run.kind == "tare":
            tare, run.series = run, count + 1
        elif run.portion and tare:
            _calibrate(run, run.portion, notes)
            standard, run.series = run, count + 1
            # A tare that serves several series is void only if they all are.
            tare.is_void = run.is_void and (tare.is_void or tare.series == run.series)
        elif standard:
            run.series, run.constant, run.is_void = count, standard.constant, standard.is_void
            if tare and tare.series > count:  # no standard followed it, so it began no series
                tare.series, tare.is_void = count, standard.is_void
        else:
            message = _("There is no standard before this run, so it has no single-point result.")
            found.faults.append(Remark(number, row.name, message))
        if run.kind == "sample" and run.net <= 0:
            notes.append(_("This run gave no more water than the tare."))
        if run.kind == "sample" and run.net > 100 * ewv.PER_CONTENT * run.mass:
            notes.append(_("The water weighs more than the sample. Check the figures and units."))
        if run.mass > _HEAVY_G:
            message = _("The mass is over %(limit)d g. Was it given in mg?")
            notes.append(message % {"limit": _HEAVY_G})
        found.runs.append(run)
        found.warnings += [Remark(number, row.name, note) for note in notes]
    return found
