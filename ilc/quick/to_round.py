"""Turn a quick comparison into a round, by importing its results as a past round."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import Organisation, User
from documents.csv_file import render_csv
from documents.models import StoredFile
from documents.values import BadValue, parse_typed_number, unit_in
from ilc.core.evaluate import evaluate
from ilc.evaluation.inputs import gather_inputs
from ilc.history.actions import import_round, known_laboratories
from ilc.history.measurements import faults_of_measurements
from ilc.history.past_round import (
    Defaults,
    PastLaboratory,
    PastMeasurand,
    PastMeasurement,
    PastRound,
    as_result,
    faults_of,
)
from ilc.models.rounds import Round
from ilc.quick.engine.comparison import Comparison
from ilc.quick.engine.scoring import Point
from ilc.quick.long_table import long_table
from ilc.quick.saved import Entered
from metrology.scores import as_printed

# The round's own columns hold no more.
_LONGEST = {"name": 100, "unit": 30}


def _nominal(point: Point) -> tuple[Decimal, str] | None:
    unit = unit_in(point.shown.name)
    try:
        return parse_typed_number(point.shown.name, unit), unit or point.shown.planned.unit
    except BadValue:
        return None


def reports_errors(comparison: Comparison) -> bool:
    """Tell whether it makes a calibration round, which alone keeps dated reference values."""
    points, rows = comparison.evaluation.points, [x.row for x in comparison.evaluation.lines]
    is_plain = all(row.U and not (row.censored or row.replicates) for row in rows)
    are_nominal = all((found := _nominal(point)) and found[1] for point in points)
    return comparison.choices.allows_for_drift and is_plain and are_nominal


def _past(comparison: Comparison, artefact: str, quantity: str) -> PastRound:
    choices, at_points = comparison.choices, reports_errors(comparison)
    past = PastRound(has_separate_rows=choices.is_fitted, correlation=choices.correlation)
    measurands: dict[str, PastMeasurand] = {}
    for point in comparison.evaluation.points:
        nominal, unit = _nominal(point) if at_points else None, point.shown.planned.unit
        measurand = PastMeasurand(artefact, point.shown.name if point.name else quantity)
        measurand = PastMeasurand(artefact, quantity, *nominal) if nominal else measurand
        if len(measurand.quantity) > _LONGEST["name"] or len(unit) > _LONGEST["unit"]:
            message = _("In a round, a name has at most %(name)d characters and a unit %(unit)d.")
            raise ValidationError(message % _LONGEST)
        measurands[point.name], past.units[measurand] = measurand, unit or (nominal or (0, ""))[1]
        for given in point.reference.rows if point.reference else []:
            values = past.calibrations.setdefault((artefact, given.day), {})
            if measurand in values:
                raise ValidationError(_("A round needs a date for each of two reference values."))
            values[measurand] = as_result(given)
    past.loops = [
        *dict.fromkeys(x.row.specimen for x in comparison.evaluation.lines if x.row.specimen)
    ]
    for line in comparison.evaluation.lines:
        row, measurand = line.row, measurands[line.point.name]
        own = past.measurements.setdefault(PastLaboratory("", row.lab), [])
        place = past.loops.index(row.specimen) if row.specimen else 0, row.day
        is_free = (m for m in own if measurand not in m.results)
        made = next((m for m in is_free if not choices.is_fitted or (m.loop, m.day) == place), None)
        if not made:
            own.append(made := PastMeasurement(*place))
        made.results[measurand] = as_result(row)
        made.left_out += [] if row.include else [measurand]
    for own in past.measurements.values():
        own.sort(key=lambda each: str(each.day))
    defaults = Defaults(quantity=quantity, unit="", artefact=artefact, reference="", by_name=True)
    if faults := [*faults_of(past), *faults_of_measurements(past, defaults)]:
        raise ValidationError(faults)
    return past


def known_names(provider: Organisation, comparison: Comparison) -> list[str]:
    """Name the laboratories that the round would take to be those of earlier rounds."""
    labs = {PastLaboratory("", line.row.lab) for line in comparison.evaluation.lines}
    return sorted(known_laboratories(provider, PastRound(measurements={x: [] for x in labs})))


@transaction.atomic
def make_round(
    user: User,
    provider: Organisation,
    entered: Entered,
    artefact: str,
    quantity: str = "",
    **plan: Any,
) -> Round:
    """Import the results under the comparison's own rules. The laboratories get random codes."""
    comparison = entered.compared()
    choices, past = comparison.choices, _past(comparison, artefact, quantity)
    rules: dict[str, Any] = {name: getattr(choices, name) for name in ("score", "sigma_rule")}
    rules |= {} if past.reports_errors else {"censored": choices.censored}
    figures = {"sigma": choices.sigma, "tolerance": choices.tolerance}
    figures["U_transport"] = Decimal(repr(choices.transport))
    plan |= {"strict": choices.strict, "assigned_value": choices.key}
    plan |= {"method": choices.method} if choices.allows_for_drift else {}
    file = StoredFile.keep(render_csv(long_table(entered.rows)), "quick-comparison.csv")
    stated = {name: x for name, x in figures.items() if x}
    return import_round(user, provider, past, file, rules=rules, figures=stated, **plan)


def scores_agree(round: Round, comparison: Comparison) -> bool:
    """Tell whether the round prints the same scores. It keeps one date for a laboratory, say."""
    there = [each.score for each in evaluate(gather_inputs(round)).scores]
    here = [each.score for point in comparison.evaluation.points for each in point.evaluated.scores]
    here += [
        x.scored.score
        for x in comparison.evaluation.lines
        if x.judged_by != x.point.evaluated.score
    ]
    one, other = (sorted(as_printed(x) for x in each if x is not None) for each in (here, there))
    return one == other
