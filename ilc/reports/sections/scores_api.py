"""The figures of a report on measurands, rounded as it prints them."""

from collections.abc import Collection
from decimal import Decimal
from typing import get_args

from django.core.exceptions import ValidationError
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import serializers

from ilc.core.format1.measurand_snapshot import Scored
from ilc.core.format1.snapshot import Snapshot
from ilc.core.result_wording import shown_mean
from ilc.evaluation.measurand_formatting import ShownMeasurand, shown_measurands
from metrology.proficiency import METHODS, Part, ScoreName, between
from metrology.rounding import round_half_away
from metrology.scores import Grade, as_printed
from web.api.fields import Choice, Number, Output
from web.api.operations import PageQuery

_SCORES = ["score", "z", "z_prime", "zeta", "En", "percent"]


class PrintedMeasurandSerializer(Output):
    id = serializers.UUIDField()
    name = serializers.CharField()
    unit = serializers.CharField(allow_blank=True, help_text="Of every figure that is no score.")
    method = Choice(METHODS)
    value = Number(allow_null=True, help_text="The assigned value.")
    U = Number(allow_null=True, help_text="With k = 2.")
    results = serializers.IntegerField(help_text="How many it rests on; 0 if it is given.")
    scale = Number(allow_null=True, help_text="The robust standard deviation.")
    tau = Number(allow_null=True)
    sigma_pt = Number(allow_null=True)
    score = Choice(get_args(ScoreName), help_text="The one that gives the verdicts.")
    cause = serializers.CharField(
        allow_blank=True, help_text="Why there is no assigned value, or else no σ_pt."
    )


class PrintedResultSerializer(Output):
    code = serializers.CharField()
    measurand = serializers.UUIDField()
    is_own = serializers.BooleanField()
    value = Number(help_text="The mean of the replicates, or the limit if it is censored.")
    censored = serializers.CharField(allow_blank=True, help_text="`<`, `>` or empty.")
    U = Number(allow_null=True)
    k = Number(allow_null=True)
    part = Choice(get_args(Part), help_text="What part it has in the assigned value.")
    left_out = serializers.CharField(allow_blank=True, help_text="The reason, if it is left out.")
    deviation = Number(allow_null=True)
    U_deviation = Number(
        allow_null=True, help_text="With the deviation, the degree of equivalence."
    )
    z = Number(allow_null=True)
    z_prime = Number(allow_null=True)
    zeta = Number(allow_null=True)
    En = Number(allow_null=True)
    percent = Number(allow_null=True)
    score = Number(allow_null=True, help_text="The one that gives the verdict.")
    verdict = Choice(get_args(Grade), allow_null=True)


class PairsQuery(PageQuery):
    code = serializers.CharField(max_length=20, help_text="The code to compare the others with.")


class PrintedPairSerializer(Output):
    code = serializers.CharField(help_text="The other code.")
    difference = Number(help_text="The asked code's result less this one's.")
    U = Number(help_text="Of the difference, with k = 2.")
    ratio = Number(help_text="The difference over its U.")


def _rounded(places: int, **figures: float | None) -> dict[str, Decimal | None]:
    return {name: None if x is None else round_half_away(x, places) for name, x in figures.items()}


def _measurand(shown: ShownMeasurand) -> dict[str, object]:
    evaluated, assigned = shown.evaluated, shown.evaluated.assigned
    figures = dict.fromkeys(["value", "U", "scale", "tau"]) | {"sigma_pt": evaluated.sigma_pt}
    if assigned:
        figures |= {"value": assigned.value, "U": 2 * assigned.u}
        figures |= {"scale": assigned.scale, "tau": assigned.tau}
    return {
        "id": shown.id,
        "name": shown.name,
        "unit": shown.unit,
        "method": shown.case.inputs.rule.method,
        "results": assigned.results if assigned else 0,
        "score": evaluated.score,
        "cause": evaluated.cause,
        **_rounded(shown.places, **figures),
    }


def _result(shown: ShownMeasurand, score: Scored, is_own: bool) -> dict[str, object]:
    measured = shown.case.measured[score.code]
    return {
        "code": score.code,
        "measurand": shown.id,
        "is_own": is_own,
        "value": shown_mean(measured),
        "censored": measured.censored,
        "U": measured.U,
        "k": measured.k if measured.U else None,
        "part": score.part,
        "left_out": shown.case.inputs.left_out.get(score.code, ""),
        "verdict": score.verdict,
        **_rounded(shown.degree_places, deviation=score.deviation, U_deviation=score.U_deviation),
        **{n: None if (x := getattr(score, n)) is None else as_printed(x) for n in _SCORES},
    }


def printed_measurands(snapshot: Snapshot, own_codes: Collection[str]) -> dict[str, object]:
    measurands = shown_measurands(snapshot).values()
    return {
        "measurands": [_measurand(each) for each in measurands],
        "results": [
            _result(each, score, score.code in own_codes)
            for each in measurands
            for score in each.evaluated.scores
        ],
    }


def printed_pairs(snapshot: Snapshot, measurand: str, code: str) -> list[dict[str, object]]:
    if not (shown := shown_measurands(snapshot).get(measurand)):
        raise Http404
    results = dict(zip(shown.case.measured, shown.case.results(), strict=True))
    if not (own := results.pop(code, None)):
        raise ValidationError({"code": _("This code has no result for the measurand.")})
    if own.censored or not own.U:
        raise ValidationError({"code": _("This code’s result is censored, or has no uncertainty.")})
    tau = shown.evaluated.assigned.tau if shown.evaluated.assigned else None
    places = shown.pair_places
    pairs = ((other, between(own, result, tau)) for other, result in results.items())
    return [
        {
            "code": other,
            "difference": round_half_away(pair[0], places),
            "U": round_half_away(pair[1], places),
            "ratio": as_printed(pair[0] / pair[1]),
        }
        for other, pair in pairs
        if pair
    ]
