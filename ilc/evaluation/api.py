"""The staff's evaluation, unrounded and with dates. Readers get scores from reports instead."""

from typing import get_args

from django.http import FileResponse, Http404
from msgspec.structs import asdict
from rest_framework import serializers

from documents.models import download, file_stem
from ilc.circulation.date_checks import date_warnings
from ilc.core.inputs import Standing
from ilc.core.methods import METHODS
from ilc.core.snapshot import Score
from ilc.evaluation import plots
from ilc.evaluation.counts import Counts, counts
from ilc.evaluation.formatting import ShownMeasurand, shown_measurands
from ilc.evaluation.hints import hints
from ilc.evaluation.jobs import evaluate_round
from ilc.evaluation.method_choice.notices import changed_since_left_out
from ilc.evaluation.tidy import evaluation_csv
from ilc.evaluation.unrounded import (
    CheckSerializer,
    EvaluatedMeasurandSerializer,
    FitSerializer,
    ResidualSerializer,
)
from ilc.evaluation.warnings import staff_warnings
from ilc.models.evaluation import Evaluation
from ilc.models.measurands import Measurand
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.operations import JobSerializer, on_round
from jobs.queue import retry
from metrology.scores import Grade, Power
from web.api.fields import Choice, Day, Number, Output
from web.rate_limits import limited


class CountsSerializer(Output):
    """`laboratories` are those whose results count, and `results` those that have a score."""

    def get_fields(self) -> dict[str, serializers.Field]:
        return {name: serializers.IntegerField() for name in Counts.__struct_fields__}


class CodeSerializer(Output):
    code = serializers.CharField()
    standing = Choice(get_args(Standing))
    reason = serializers.CharField(allow_blank=True, help_text="Why it was excluded.")
    name = serializers.CharField(allow_blank=True, help_text="If the round's results are named.")


class ReferenceSerializer(Output):
    """The reference value between two successive calibrations, at the middle."""

    start = Day()
    end = Day(allow_null=True, help_text="Null while one calibration stands alone.")
    value = serializers.FloatField()
    U = serializers.FloatField()
    drift = serializers.FloatField(allow_null=True)
    loop = serializers.IntegerField()
    specimen = serializers.IntegerField(help_text="0 for the original, then each replacement.")


class EvaluatedPointSerializer(Output):
    id = serializers.UUIDField()
    name = serializers.CharField()
    error_unit = serializers.CharField(help_text="Of every figure at this point.")
    references = ReferenceSerializer(many=True, help_text="Empty until the opening calibration.")
    method = Choice([*METHODS])
    value = serializers.FloatField(allow_null=True, help_text="If all results share one reference.")
    U = serializers.FloatField(allow_null=True)
    cause = serializers.CharField(allow_blank=True, help_text="Why there is no reference value.")
    withdrawn = serializers.CharField(allow_blank=True, help_text="Why it is not scored.")
    check = CheckSerializer(allow_null=True)
    fit = FitSerializer(allow_null=True, help_text="Where the method is least squares.")
    residuals = ResidualSerializer(many=True, help_text="With a fit or repeated measurements.")


class ScoreSerializer(Output):
    code = serializers.CharField()
    point = serializers.UUIDField()
    calibration_date = Day(allow_null=True)
    outside = serializers.BooleanField(help_text="Dated outside the reference calibrations.")
    error = Number()
    U = Number()
    k = Number()
    reference = serializers.FloatField()
    U_reference = serializers.FloatField()
    deviation = serializers.FloatField()
    U_deviation = serializers.FloatField(allow_null=True)
    En = serializers.FloatField(allow_null=True)
    score = serializers.FloatField(help_text="The one that gives the verdict.")
    zeta = serializers.FloatField()
    verdict = Choice(get_args(Grade), help_text="Taken on the score to two decimals.")
    power = Choice(get_args(Power), allow_null=True, help_text="Against an independent value.")
    U_needed = serializers.FloatField(allow_null=True, help_text="To pass, if unsatisfactory.")


class HintSerializer(Output):
    """A likely blunder. Nothing is changed by it."""

    kind = serializers.CharField(help_text="sign, factor, swap, nominal, identical or complement.")
    codes = serializers.ListField(child=serializers.CharField())
    message = serializers.CharField()


class OutcomeSerializer(Output):
    evaluated_at = serializers.DateTimeField()
    provisional = serializers.BooleanField(help_text="A closing calibration is missing.")
    date_dependent = serializers.BooleanField(help_text="Each date has its own reference value.")
    warnings = serializers.ListField(child=serializers.CharField())
    hints = HintSerializer(many=True)
    counts = CountsSerializer()
    codes = CodeSerializer(many=True)
    points = EvaluatedPointSerializer(many=True)
    scores = ScoreSerializer(many=True)
    measurands = EvaluatedMeasurandSerializer(many=True, help_text="In place of points.")


class EvaluationSerializer(Output):
    is_current = serializers.BooleanField(help_text="The outcome includes every change so far.")
    job = JobSerializer(allow_null=True, help_text="The newest. Null until the round is published.")
    outcome = OutcomeSerializer(allow_null=True, help_text="The newest that is finished.")


def _point(shown: ShownMeasurand) -> dict[str, object]:
    assigned = shown.evaluated.assigned
    return asdict(shown.planned) | {
        "name": shown.name,
        "references": shown.evaluated.intervals,
        "method": shown.rule.method,
        "value": assigned and assigned.value,
        "U": assigned and shown.U_reference,
        "cause": shown.cause,
        "withdrawn": shown.case.inputs.withdrawn,
        "check": shown.evaluated.check,
        "fit": shown.evaluated.fit,
        "residuals": shown.evaluated.residuals,
    }


def _score(shown: ShownMeasurand, score: Score) -> dict[str, object]:
    result = shown.results[score.code]
    reported = {"error": result.value, "U": result.U, "k": result.k, "calibration_date": result.day}
    return asdict(score) | reported | {"point": shown.id}


def _outcome(evaluation: Evaluation) -> dict[str, object]:
    snapshot, round = evaluation.read(), evaluation.round
    measurands = shown_measurands(snapshot).values()
    points = [each for each in measurands if each.planned.nominal is not None]
    warnings = staff_warnings(snapshot, measurands)
    return {
        "evaluated_at": evaluation.created_at,
        "provisional": snapshot.provisional,
        "date_dependent": snapshot.date_dependent,
        "warnings": [*date_warnings(round), *warnings, *changed_since_left_out(round)],
        "hints": hints(snapshot, measurands),
        "counts": counts(snapshot),
        "codes": snapshot.inputs.laboratories,
        "points": [*map(_point, points)],
        "scores": [_score(each, s) for each in points for s in each.evaluated.scores if s.verdict],
        "measurands": [each.evaluated for each in measurands if each.planned.nominal is None],
    }


def _state(access: Access) -> dict[str, object]:
    # The job is read first: if it finishes in between, the script merely asks once more.
    job = evaluate_round.latest(access.round.id)
    newest = access.round.evaluations.defer("stored_figures").last()
    return {
        "is_current": bool(newest and newest.revision >= access.round.revision),
        "job": job,
        "outcome": _outcome(newest) if newest else None,
    }


@on_round(EVALUATE, gives=EvaluationSerializer)
def read_evaluation(access: Access) -> dict[str, object]:
    """Read the reference values and scores, unrounded.

    For the staff. Each change queues an evaluation: ask again until `is_current` is true or the
    job has failed.
    """
    return _state(access)


@on_round(EVALUATE, gives=EvaluationSerializer)
@limited("calculation")
def retry_evaluation(access: Access) -> dict[str, object]:
    """Queue a failed evaluation again.

    For the staff.
    """
    if job := evaluate_round.latest(access.round.id):
        retry(job)
    return _state(access)


@on_round(EVALUATE, gives="image/svg+xml")
@limited("calculation")
def download_plot(access: Access, point: Measurand) -> FileResponse:
    """Download the newest evaluation's plot of one point.

    For the staff. A point has no plot until it has a score.
    """
    newest = access.round.evaluations.last()
    shown = shown_measurands(newest.read()).get(str(point.id)) if newest else None
    if not (
        shown and shown.evaluated.has_reference and (figure := plots.results(shown, staff=True))
    ):
        raise Http404
    return download(figure.svg.encode(), file_stem(f"{access.round.identifier}-{point}") + ".svg")


@on_round(EVALUATE, gives="text/csv")
@limited("document")
def download_evaluation_csv(access: Access) -> FileResponse:
    """Download the newest evaluation's results and scores as one tidy table.

    For the staff. It is unrounded, and has each code's date.
    """
    return evaluation_csv(access.round)
