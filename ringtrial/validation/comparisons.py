"""A calibration round and a proficiency test, through the engine that the site uses."""

import csv
import json
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from documents.i18n import gettext as _
from ilc.core.evaluate import evaluate
from ilc.core.inputs import Inputs, MeasurandInputs, Rule, Scheme, StudiedItem, Study
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.core.snapshot import EvaluatedMeasurand
from ilc.core.wording import method_names
from ilc.results.input_tables import read_reference, read_results
from ringtrial.validation.checks import Check, Example, shipped, shipped_book

_HUMIDITY = "demo/humidity-2024/"
_REFERENCES = {
    "10": ("0.555", "0.555"),
    "15": ("0.68", "0.58"),
    "30": ("1.05", "0.70"),
    "50": ("1.44", "0.72"),
    "80": ("1.21", "1.05"),
}
_SYMBOLS = {"value": "x_pt", "u": "u(x_pt)", "scale": "s*", "tau": "τ", "chi2": "χ²"}
_SYMBOLS |= {"z": "z", "z_prime": "z′", "zeta": "ζ", "En": "En", "percent": "D"}


def _humidity_inputs() -> Inputs:
    results = read_results(shipped_book(_HUMIDITY + "results.csv")).rows
    calibrated = read_reference(shipped_book(_HUMIDITY + "reference.csv")).rows
    opened = min(row.day for row in calibrated if row.day)
    rule = Rule(method="reference-laboratory", sigma_rule="none")
    return Inputs(
        plan=Plan(measurands=[PlannedMeasurand(id=x, nominal=Decimal(x)) for x in _REFERENCES]),
        scheme=Scheme(measurands=[MeasurandInputs(measurand=x, rule=rule) for x in _REFERENCES]),
        observations=[
            *(
                Observation(
                    measurand=row.point,
                    values=[row.value],
                    U=row.U,
                    k=row.k,
                    role="opening" if row.day == opened else "closing",
                    day=row.day,
                )
                for row in calibrated
            ),
            *(
                Observation(measurand=row.point, values=[row.value], U=row.U, k=row.k, code=row.lab)
                for row in results
            ),
        ],
    )


def _humidity() -> Iterator[Check]:
    published = list(csv.DictReader(shipped(_HUMIDITY + "published-en.csv").decode().splitlines()))
    for point in evaluate(_humidity_inputs()).measurands:
        group, (value, U) = f"{point.measurand} %RH", _REFERENCES[point.measurand]
        yield Check("x_ref", value, point.intervals[0].value, group=group)
        yield Check("U_ref", U, point.intervals[0].U, group=group)
        scores = {score.code: abs(score.En) for score in point.scores if score.En is not None}
        for row in (row for row in published if row["point"] == point.measurand):
            what = _("|En| of code %(code)s") % {"code": row["lab"]}
            yield Check(what, row["abs_En"], scores.get(row["lab"]), group=group)


def _simulated() -> dict[str, Any]:
    return json.loads(shipped("validation/data/simulated-round.json"))


def _numbers(text: str) -> list[Decimal]:
    return [Decimal(each) for each in text.split()]


def _evaluated(data: dict[str, Any], rule: Rule) -> EvaluatedMeasurand:
    before, after = (
        [StudiedItem(name=str(n), values=_numbers(text)) for n, text in enumerate(data[key])]
        for key in ("before", "after")
    )
    studies = [Study(kind="homogeneity", items=before), Study(kind="stability", items=after)]
    inputs = Inputs(
        plan=Plan(measurands=[PlannedMeasurand(id="", name="", unit="%")]),
        observations=[
            Observation(measurand="", values=_numbers(text), U=Decimal(U), code=str(n))
            for n, (text, U) in enumerate(zip(data["results"], data["U"], strict=True))
        ],
        scheme=Scheme(
            score="z", measurands=[MeasurandInputs(measurand="", rule=rule, studies=studies)]
        ),
    )
    return evaluate(inputs).measurands[0]


def _figures(group: str, expected: dict[str, str], found: object) -> Iterator[Check]:
    names = _SYMBOLS | {"expanded_limit": _("Wider limit"), "difference": _("Change")}
    for key, figure in expected.items():
        yield Check(names.get(key, key), figure, getattr(found, key, None), group=group)


def _consensus() -> Iterator[Check]:
    data = _simulated()
    answers, sigma = data["answers"], Decimal(data["sigma_pt"])
    for method, expected in answers["methods"].items():
        found = _evaluated(data, Rule(method=method, sigma_rule="none"))
        yield from _figures(method_names()[method], expected, found.assigned)
    found = _evaluated(data, Rule(method="algorithm-a", sigma_rule="fixed", sigma=sigma))
    group = _("Scores of the highest result")
    yield from _figures(group, answers["scores"], found.scores[data["scored"]])
    by_horwitz = _evaluated(data, Rule(method="algorithm-a", sigma_rule="horwitz"))
    yield Check("σ_pt", answers["horwitz"], by_horwitz.sigma_pt, group=_("Horwitz’s function"))
    yield from _figures(_("Homogeneity"), answers["homogeneity"], found.homogeneity)
    yield from _figures(_("Stability"), answers["stability"], found.stability)
    yield from _figures(_("Precision"), answers["precision"], found.precision)
    tests = {test.name: test for test in found.precision.tests} if found.precision else {}
    for key, name in {"cochran": _("Cochran’s test"), "grubbs_high": _("Grubbs’ test")}.items():
        statistic, critical = answers["tests"][key]
        yield Check(_("Statistic"), statistic, tests[key].statistic, group=name)
        yield Check(_("Critical value, 1 per cent"), critical, tests[key].critical_1, group=name)


def examples() -> list[Example]:
    humidity = _(
        "Swedish Metrology and Quality AB, report on ILC Humidity 2024:1. The results, reference "
        "values and scores are as published. The two reference calibrations were not published, "
        "and are reconstructed from the reference values. Those values therefore check the "
        "arithmetic alone, and the scores are the independent test."
    )
    consensus = _(
        "A simulated round of 14 laboratories in duplicate, two of them far off, with studies of "
        "its items. The expected figures were computed with %(programs)s; the largest consistent "
        "subset by trying every subset."
    ) % {"programs": _simulated()["programs"]}
    return [
        Example(_("A calibration round: reference values and scores"), humidity, _humidity),
        Example(_("Assigned values, scores and item studies"), consensus, _consensus, False),
    ]
