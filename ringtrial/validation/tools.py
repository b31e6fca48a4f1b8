"""The laboratories' tools: budgets, moisture, calibration curves and evolved water vapour."""

import json
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np

from budgets.ewv.day import Day, Settings
from budgets.ewv.figures import day_figures
from budgets.ewv.reading import read_sequence, read_standards
from budgets.ewv.results import calculate as calculate_day
from budgets.general.calculation import calculate, results_json, run_trials
from budgets.general.checking import check
from budgets.general.examples import examples as budget_files
from calibration.correction import budget_of
from documents.i18n import gettext as _
from metrology.curves import Points, Polynomial, fit_curve, predict
from metrology.moisture import PUBLISHED, Determination, moisture
from ringtrial.demo.thermometer_figures import figures_of
from ringtrial.validation.checks import Check, Example, shipped, shipped_book

_EWV = "validation/data/ewv/"
# The masses of capsule, wet and dry; then w, u and U.
_SLUDGES = {
    "A": ("43.8445 46.4741 46.2486", "0.08575 0.00194 0.0039"),
    "B": ("44.1434 49.3992 46.0999", "0.62774 0.00692 0.014"),
}
# The term for nonlinearity, and the combined u by the curve's own.
_THERMOMETERS = {
    "Thermocouple HH81A": ("0.072", {0.1757: "0.1931", 0.1121: "0.1378"}),
    "Thermistor TEMP 5": ("0.058", {0.2059: "0.2165", 0.1251: "0.1419"}),
}


def _budget(name: str) -> dict[str, Any]:
    checked = check(budget_files()[name])
    found = results_json(calculate(checked, run_trials(checked)))
    return {result["name"]: result for result in found["results"]}


def _budgets() -> Iterator[Check]:
    gauge, group = _budget("end-gauge")["l"], _("JCGM 100, H.1: end gauge, nm")
    first = gauge["gum"]
    yield Check("l", "50000838", first["value"], group=group)
    yield Check("u", "32", first["u"], group=group)
    yield Check(_("Degrees of freedom"), "16.7", first["dof"], "0.1", group)
    yield Check(_("k for 99 per cent"), "2.92", first["k"], group=group)
    yield Check(
        _("u with second order, by Monte Carlo"), "34", gauge["monte_carlo"]["u"], "", group
    )
    results, group = _budget("impedance"), _("JCGM 100, H.2: resistance and reactance, Ω")
    published = {"R": ("127.732", "0.071"), "X": ("219.847", "0.295"), "Z": ("254.260", "0.236")}
    for name, (value, u) in published.items():
        yield Check(name, value, results[name]["gum"]["value"], "0.001", group)
        yield Check(f"u({name})", u, results[name]["gum"]["u"], "0.001", group)
    cadmium, group = _budget("cadmium")["c_Cd"], _("Eurachem/CITAC, A1: cadmium standard, mg/L")
    yield Check(_("c, by Kragten"), "1002.7", cadmium["kragten"]["value"], group=group)


def _moisture() -> Iterator[Check]:
    for name, (masses, published) in _SLUDGES.items():
        capsule, wet, dry = map(Decimal, masses.split())
        found = moisture([Determination(capsule, wet, (dry,))], PUBLISHED)
        group = _("Sludge %(name)s, g/g") % {"name": name}
        for symbol, figure in zip("wuU", published.split(), strict=True):
            yield Check(symbol, figure, getattr(found, symbol), group=group)


def _curves() -> Iterator[Check]:
    y = (np.repeat(np.arange(5, 61, 5), 5) + 0.2008) / 1.0197
    scatter = np.tile([1, -1, 1, -1, 0], 12) * 0.1730 * math.sqrt(59 / 48)
    curve = fit_curve(Points(-0.2008 + 1.0197 * y + scatter, y), Polynomial(1), inverse=True)
    group = _("The thermocouple’s line, °C")
    for reading, u in {15: "0.1759", 25: "0.1747", 35: "0.1745", 45: "0.1753"}.items():
        what = _("u(x) at %(reading)d") % {"reading": reading}
        yield Check(what, u, predict(curve, reading, simplified=True).u, "0.0001", group)
    for name, (nonlinearity, combined) in _THERMOMETERS.items():
        budgets = [(budget_of(figures_of(name), u, 1), u, text) for u, text in combined.items()]
        first, group = budgets[0][0], f"{name}, °C"
        yield Check(_("u of the reference"), "0.020", first.u_reference, group=group)
        yield Check(_("u of nonlinearity"), nonlinearity, first.u_nonlinearity, group=group)
        yield Check(_("u of resolution"), "0.029", first.u_resolution, group=group)
        for budget, u_curve, text in budgets:
            what = _("Combined u, with %(u)s from the curve") % {"u": u_curve}
            yield Check(what, text, budget.u, "0.0003", group)


def _ewv() -> Iterator[Check]:
    settings = Settings(
        repeatability_ug=Decimal(3),
        u_mass_g=Decimal("0.00013"),
        standards=read_standards(shipped_book(_EWV + "standards.csv")),
    )
    rows = read_sequence(shipped_book(_EWV + "sequence.csv")).rows
    found: dict[str, Any] = day_figures(calculate_day(Day(settings=settings, rows=rows)))
    expected = json.loads(shipped(_EWV + "expected.json"), parse_float=lambda x: f"{float(x):.4f}")
    lines = [each["curve"]["coefficients"] for each in (expected, found)]
    for name, due, got in zip([_("Intercept, µg"), _("Slope")], *lines, strict=True):
        yield Check(name, due, got, group=_("The line, with uncertainty on both axes"))
    figures = [
        (_("Single point"), "single_point", "value"),
        (_("Multiple point"), "multi_point", "value"),
        (_("U of that"), "multi_point", "U"),
    ]
    for due, got in zip(expected["samples"], found["samples"], strict=True):
        group = f"{due['name'].capitalize()}, g/100 g"
        for what, method, key in figures:
            yield Check(what, due[method][key], got[method][key], group=group)


def examples() -> list[Example]:
    budgets = _(
        "JCGM 100:2008, Annex H, and the Eurachem/CITAC guide Quantifying Uncertainty in "
        "Analytical Measurement. The figures of H.2 and the degrees of freedom of H.1 are held to "
        "one unit of the last digit."
    )
    sludges = _(
        "A published uncertainty study of industrial residues and sludges, with a method after "
        "ISO 11465 and EN 12880."
    )
    curves = _(
        "C. Chen (2006), Evaluation of measurement uncertainty for thermometers with calibration "
        "equations. Its readings were not published: they are reconstructed to have its design, "
        "line and s. Its figures follow from each other only to the tolerances given."
    )
    ewv = _(
        "A simulated day, since the raw data of Int. J. Thermophys. 42, 42 (2021) were not "
        "published. The expected figures came with the day, and were not computed by Ringtrial."
    )
    return [
        Example(_("Uncertainty budgets"), budgets, _budgets),
        Example(_("Moisture by drying"), sludges, _moisture),
        Example(_("Calibration curves"), curves, _curves),
        Example(_("Water by evolved vapour"), ewv, _ewv, is_published=False),
    ]
