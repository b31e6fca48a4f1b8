"""A report's figures as it prints them. A snapshot dates its codes, so none is passed on whole."""

from collections.abc import Collection
from decimal import Decimal
from typing import get_args

from rest_framework import serializers

from ilc.core.format1.conversion import upgraded
from ilc.core.format1.snapshot import ScoredResult, Snapshot
from ilc.core.snapshot import Interval
from ilc.evaluation.api import CodeSerializer, CountsSerializer
from ilc.evaluation.counts import counts
from ilc.evaluation.wording import ShownPoint, is_veiled, shown_points
from ilc.reports.sections.scores_api import (
    PrintedMeasurandSerializer,
    PrintedResultSerializer,
    printed_measurands,
)
from metrology.rounding import round_half_away, round_up
from metrology.scores import Power, Verdict, as_printed
from web.api.fields import Choice, Day, Number, Output


class PrintedReferenceSerializer(Output):
    """The reference value between two successive calibrations, at the middle."""

    start = Day()
    end = Day(allow_null=True)
    value = Number()
    U = Number()
    drift = Number(allow_null=True)


class PrintedPointSerializer(Output):
    id = serializers.UUIDField()
    name = serializers.CharField()
    error_unit = serializers.CharField(help_text="Of every figure at this point.")
    references = PrintedReferenceSerializer(many=True)


class PrintedScoreSerializer(Output):
    """Where the outcome is `date_dependent`, other codes have only deviation, En and verdict."""

    code = serializers.CharField()
    point = serializers.UUIDField()
    is_own = serializers.BooleanField()
    error = Number(allow_null=True)
    U = Number(allow_null=True)
    k = Number(allow_null=True)
    reference = Number(allow_null=True)
    U_reference = Number(allow_null=True)
    deviation = Number(allow_null=True, help_text="Null for others if the round leaves it out.")
    En = Number()
    verdict = Choice(get_args(Verdict))
    power = Choice(get_args(Power), allow_null=True)
    U_needed = Number(allow_null=True, help_text="To pass, if unsatisfactory.")


class PrintedOutcomeSerializer(Output):
    """A calibration round has `points` and `scores`; the others `measurands` and `results`."""

    provisional = serializers.BooleanField(help_text="A closing calibration is missing.")
    date_dependent = serializers.BooleanField(help_text="Each date has its own reference value.")
    counts = CountsSerializer()
    codes = CodeSerializer(many=True)
    points = PrintedPointSerializer(many=True)
    scores = PrintedScoreSerializer(many=True)
    measurands = PrintedMeasurandSerializer(many=True)
    results = PrintedResultSerializer(many=True)


def _rounded(point: ShownPoint, **figures: float | None) -> dict[str, Decimal | None]:
    return {
        name: None if x is None else round_half_away(x, point.places) for name, x in figures.items()
    }


def _reference(point: ShownPoint, interval: Interval) -> dict[str, object]:
    figures = _rounded(point, value=interval.value, U=interval.U, drift=interval.drift)
    return {"start": interval.start, "end": interval.end, **figures}


def _score(
    snapshot: Snapshot, point: ShownPoint, score: ScoredResult, is_own: bool
) -> dict[str, object]:
    common = {
        "code": score.code,
        "point": point.planned.id,
        "is_own": is_own,
        "En": as_printed(score.En),
        "verdict": score.verdict,
    }
    if is_veiled(snapshot, staff=False) and not is_own:
        shown = snapshot.inputs.shows_deviations
        return {**common, "deviation": point.veiled_deviation(score) if shown else None}
    return {
        **common,
        **_rounded(
            point,
            reference=score.reference,
            U_reference=score.U_reference,
            deviation=score.deviation,
        ),
        "error": score.value,
        "U": score.U,
        "k": score.k,
        "power": score.power,
        "U_needed": None if score.U_needed is None else round_up(score.U_needed, point.places),
    }


def printed_outcome(snapshot: Snapshot, own_codes: Collection[str]) -> dict[str, object]:
    points = shown_points(snapshot).values()
    return {
        "provisional": snapshot.provisional,
        "date_dependent": snapshot.date_dependent,
        "counts": counts(upgraded(snapshot)),
        "codes": [
            {"code": each.code, "standing": each.standing, "reason": each.reason}
            for each in snapshot.inputs.laboratories
        ],
        "points": [
            {
                "id": point.planned.id,
                "name": point.name,
                "error_unit": point.planned.error_unit,
                "references": [_reference(point, each) for each in point.evaluated.intervals],
            }
            for point in points
        ],
        "scores": [
            _score(snapshot, point, score, score.code in own_codes)
            for point in points
            for score in point.evaluated.scores
        ],
        **printed_measurands(snapshot, own_codes),
    }
