"""The stability watch, the choice of method, and replacements."""

from typing import Any, get_args

from django.http import FileResponse, Http404
from rest_framework import serializers

from documents.models import download, file_stem
from ilc.circulation.serializers import InLoopSerializer
from ilc.evaluation.api import ReferenceSerializer
from ilc.evaluation.drift import actions, methods
from ilc.evaluation.drift.chart import stability_figure
from ilc.evaluation.drift.forms import MethodForm
from ilc.evaluation.drift.watch import recall_warnings, runs_at
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.method_choice.live import as_it_stands, as_they_stand
from ilc.evaluation.reference_tables import above_ceiling
from ilc.models.measurands import Measurand
from ilc.models.rounds import Method, Round
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.features import has_schedule
from ilc.rounds.operations import on_round
from metrology.scores import Grade
from metrology.stability import trend_of
from web.api.fields import Choice, Day, Input, Output, text_like
from web.rate_limits import limited


class WatchedResultSerializer(Output):
    code = serializers.CharField()
    date = Day()
    error = serializers.FloatField()
    in_band = serializers.BooleanField(help_text="Within the reference value ± 2 U_ref.")


class TrendSerializer(Output):
    start = Day()
    end = Day()
    first = serializers.FloatField()
    last = serializers.FloatField()


class WatchedRunSerializer(Output):
    point = serializers.UUIDField()
    loop = serializers.IntegerField()
    specimen = serializers.IntegerField(help_text="0 for the original, then each replacement.")
    results = WatchedResultSerializer(many=True, help_text="In date order.")
    trend = TrendSerializer(allow_null=True)


class StabilitySerializer(Output):
    recall_warnings = serializers.ListField(child=serializers.CharField())
    above_ceiling = serializers.ListField(child=serializers.CharField(), help_text="Points' names.")
    runs = WatchedRunSerializer(many=True)


class PointReferencesSerializer(Output):
    point = serializers.UUIDField(source="measurand")
    references = ReferenceSerializer(many=True, source="intervals")


class ContestedScoreSerializer(Output):
    code = serializers.CharField()
    point = serializers.UUIDField()
    En = serializers.FloatField(allow_null=True)
    verdict = Choice(get_args(Grade))


class MethodOutcomeSerializer(Output):
    method = Choice(Method.values)
    obstacle = serializers.CharField(allow_blank=True, help_text="Why it cannot be used.")
    points = PointReferencesSerializer(many=True)
    contested = ContestedScoreSerializer(
        many=True, help_text="Those whose verdict differs by method."
    )


class MethodsSerializer(Output):
    method = Choice(Method.values)
    announced = Choice(Method.values)
    reason = serializers.CharField(allow_blank=True)
    outcomes = MethodOutcomeSerializer(many=True)


class MethodChangeSerializer(Input):
    method = Choice(Method.values)
    reason = text_like(MethodForm, "reason")


class DeviationsChangeSerializer(Input):
    shows_deviations = serializers.BooleanField()


class DeviationsSerializer(Output):
    shows_deviations = serializers.BooleanField()


@on_round(EVALUATE, where=has_schedule, gives=StabilitySerializer)
@limited("calculation")
def read_stability(access: Access) -> dict[str, object]:
    """Read the results in date order, their trend, and whether a recall looks due.

    For the staff.
    """
    measurands = as_they_stand(access.round)
    runs = [
        {
            "point": shown.id,
            "loop": run.loop,
            "specimen": run.specimen,
            "results": [
                {"code": code, "date": r.day, "error": r.value, "in_band": r.is_in_band(r.value)}
                for r, code in run.results
            ],
            "trend": trend_of(run.observed),
        }
        for shown in measurands
        for run in runs_at(shown)
    ]
    return {
        "recall_warnings": recall_warnings(measurands),
        "above_ceiling": above_ceiling(measurands),
        "runs": runs,
    }


@on_round(EVALUATE, where=has_schedule, gives="image/svg+xml", filters=InLoopSerializer)
@limited("calculation")
def download_stability_chart(access: Access, point: Measurand, filters: Any) -> FileResponse:
    """Download one point's stability chart, for one loop.

    For the staff. A point has none until it has a reference calibration.
    """
    if not (figure := stability_figure(as_it_stands(access.round, point), filters.get("loop", 0))):
        raise Http404
    return download(figure.svg.encode(), file_stem(f"stability-{point}") + ".svg")


def _methods(access: Access) -> dict[str, object]:
    inputs = gather_inputs(access.round)
    compared = methods.outcomes(inputs)
    contested, outcomes = methods.contested(compared), []
    for outcome in compared:
        scores = outcome.scores
        outcomes.append(
            {
                "method": outcome.method,
                "obstacle": outcome.obstacle,
                "points": outcome.measurands,
                "contested": [
                    {"code": code, "point": point, "En": score.En, "verdict": score.verdict}
                    for code, point in contested
                    if (score := scores.get((code, point)))
                ],
            }
        )
    return {
        "method": inputs.scheme.drift,
        "announced": inputs.scheme.announced_drift or inputs.scheme.drift,
        "reason": inputs.scheme.drift_reason,
        "outcomes": outcomes,
    }


@on_round(EVALUATE, where=has_schedule, gives=MethodsSerializer)
@limited("calculation")
def compare_methods(access: Access) -> dict[str, object]:
    """See the methods side by side, with the verdicts that would change.

    For the staff.
    """
    return _methods(access)


@on_round(EVALUATE, where=has_schedule, takes=MethodChangeSerializer, gives=MethodsSerializer)
@limited("calculation")
def change_method(access: Access, body: Any) -> dict[str, object]:
    """Depart from the announced method, with a reason that the report prints.

    For the staff.
    """
    actions.change_method(access, **body)
    return _methods(access)


@on_round(EVALUATE, where=has_schedule, gives=DeviationsSerializer)
def read_deviations(access: Access) -> Round:
    """Tell whether reports show other codes' deviations where references depend on the date.

    For the staff.
    """
    return access.round


@on_round(
    EVALUATE, where=has_schedule, takes=DeviationsChangeSerializer, gives=DeviationsSerializer
)
def show_deviations(access: Access, body: Any) -> Round:
    """Show other codes' deviations, or leave them out since they can give a date away.

    For the staff, until the first report is issued.
    """
    actions.show_deviations(access, **body)
    return access.round
