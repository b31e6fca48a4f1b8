"""The reference from an artefact's history, against sums by hand."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from documents.i18n import gettext as _
from ilc.core.evaluate import evaluate
from ilc.core.inputs import Inputs, MeasurandInputs, Rule, Scheme
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedMeasurand
from ringtrial.validation.checks import Check, Example


def _observed(year: int, value: str, U: str, **more: Any) -> Observation:
    day = date(year, 1, 1)
    return Observation(measurand="", values=[Decimal(value)], U=Decimal(U), day=day, **more)


def _checks() -> Iterator[Check]:
    made = [_observed(2000 + 4 * n, x, "0.5", role="history") for n, x in enumerate("0213")]
    rule = Rule(method="history", sigma_rule="none")
    own = MeasurandInputs(measurand="", rule=rule, drift_limit=Decimal("0.3"))
    cases = [
        # U_ref² is 0.5² + 4.302653²·0.9·(1 + 1/4 + 100/80), and then 0.5² + 4·(0.3·4)²/3.
        (_("Four calibrations"), made, "3.5000", "6.4733", "0.1527"),
        (_("The last alone"), made[-1:], "3.0000", "1.4731", "0.8425"),
    ]
    for group, history, value, U, En in cases:
        inputs = Inputs(
            plan=Plan(measurands=[PlannedMeasurand(id="")]),
            scheme=Scheme(measurands=[own]),
            observations=[*history, _observed(2016, "4.5", "1", code="1")],
        )
        (score,) = evaluate(inputs).scores
        yield Check("x_ref", value, score.reference, group=group)
        yield Check("U_ref", U, score.U_reference, group=group)
        yield Check("En", En, score.En, group=group)


def examples() -> list[Example]:
    source = _(
        "A simulated artefact gave 0, 2, 1 and 3, with U = 0.5, at intervals of four years. Four "
        "years later a laboratory reports 4.5 with U = 1. The drift limit is 0.3 in a year. The "
        "expected figures follow from the equations, since no published comparison was at hand."
    )
    return [Example(_("An artefact’s history"), source, _checks, False)]
