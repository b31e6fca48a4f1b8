"""A report's figures as it prints them. A snapshot dates its codes, so none is passed on whole."""

from collections.abc import Collection
from decimal import Decimal
from typing import get_args

from django.core.exceptions import ValidationError
from django.http import Http404
from msgspec.structs import asdict
from rest_framework import serializers

from documents.i18n import gettext as _
from ilc.core.disclosure import Extent, extent_of, is_named, is_veiled, shows_degrees
from ilc.core.methods import METHODS
from ilc.core.result_wording import shown_mean
from ilc.core.snapshot import Score, Snapshot
from ilc.evaluation.api import CodeSerializer, CountsSerializer
from ilc.evaluation.counts import counts
from ilc.evaluation.formatting import ShownMeasurand, shown_measurands
from metrology.proficiency import Part, ScoreName
from metrology.rounding import round_half_away, round_up
from metrology.scores import Grade, Power, as_printed
from web.api.fields import Choice, Day, Number, Output
from web.api.operations import PageQuery

_SCORES = ["z", "z_prime", "zeta", "En", "percent"]


class PrintedReferenceSerializer(Output):
    """The reference value between two successive calibrations, at the middle."""

    loop = serializers.CharField(allow_blank=True, help_text="Its name, if there are several.")
    start = Day()
    end = Day(allow_null=True)
    value = Number()
    U = Number()
    drift = Number(allow_null=True)


class PrintedCheckSerializer(Output):
    """A consensus beside an independent reference value. No verdict rests on it."""

    method = Choice([*METHODS])
    results = serializers.IntegerField()
    value = Number(allow_null=True, help_text="Null where the reference depends on the date.")
    U = Number(allow_null=True)
    difference = Number(allow_null=True, help_text="The consensus less the reference value.")
    En = Number(allow_null=True)


class PrintedSpecimenSerializer(Output):
    loop = serializers.CharField(allow_blank=True, help_text="Its name, if there are several.")
    specimen = serializers.IntegerField(help_text="0 for the original, then each replacement.")
    value = Number(help_text="On the fit's `start`, if it drifts.")
    U = Number()
    drift = Number(allow_null=True, help_text="In a year of 365.25 days.")
    U_drift = Number(allow_null=True)


class PrintedFitSerializer(Output):
    start = Day(allow_null=True)
    specimens = PrintedSpecimenSerializer(many=True)
    results = serializers.IntegerField()
    chi2 = Number()
    dof = serializers.IntegerField()
    p_value = Number(allow_null=True)


class PrintedMeasurementSerializer(Output):
    measurement = serializers.IntegerField()
    loop = serializers.CharField(allow_blank=True)
    date = Day(allow_null=True)
    value = Number()
    U = Number(allow_null=True)
    k = Number(allow_null=True)
    left_out = serializers.CharField(allow_blank=True)
    weight = Number(help_text="In the laboratory's one result.")
    reference = Number(allow_null=True)
    deviation = Number(allow_null=True)
    U_deviation = Number(allow_null=True)


class _MeasurandSerializer(Output):
    id = serializers.UUIDField()
    name = serializers.CharField()
    method = Choice([*METHODS])
    value = Number(allow_null=True, help_text="The reference value, if all results share one.")
    U = Number(allow_null=True, help_text="With k = 2, or from dated calibrations at about 95 %.")
    references = PrintedReferenceSerializer(many=True, help_text="From dated calibrations.")
    results = serializers.IntegerField(help_text="How many it rests on; 0 if it is given.")
    scale = Number(allow_null=True, help_text="The robust standard deviation.")
    tau = Number(allow_null=True)
    low_95 = Number(allow_null=True, help_text="The 95 % interval, under a hierarchical model.")
    high_95 = Number(allow_null=True)
    sigma_pt = Number(allow_null=True)
    score = Choice(get_args(ScoreName), help_text="The one that gives the verdicts.")
    cause = serializers.CharField(
        allow_blank=True, help_text="Why there is no reference value, or else no σ_pt."
    )
    withdrawn = serializers.CharField(
        allow_blank=True, help_text="The reason, if it is not scored."
    )
    check = PrintedCheckSerializer(allow_null=True)
    fit = PrintedFitSerializer(allow_null=True, help_text="Where the method is least squares.")


class PrintedPointSerializer(_MeasurandSerializer):
    error_unit = serializers.CharField(help_text="Of every figure at this point.")


class PrintedMeasurandSerializer(_MeasurandSerializer):
    unit = serializers.CharField(allow_blank=True, help_text="Of every figure that is no score.")


class _ResultSerializer(Output):
    code = serializers.CharField()
    is_own = serializers.BooleanField()
    censored = serializers.CharField(allow_blank=True, help_text="`<`, `>` or empty.")
    U = Number(allow_null=True)
    k = Number(allow_null=True)
    part = Choice(get_args(Part), help_text="What part it has in the reference value.")
    left_out = serializers.CharField(allow_blank=True, help_text="The reason, if it is left out.")
    reference = Number(allow_null=True)
    U_reference = Number(allow_null=True)
    deviation = Number(allow_null=True, help_text="Null for others if the round leaves it out.")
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
    power = Choice(get_args(Power), allow_null=True)
    U_needed = Number(allow_null=True, help_text="To pass, if unsatisfactory.")
    measurements = PrintedMeasurementSerializer(
        many=True,
        allow_null=True,
        help_text="In a named report. Also your own, in a round with loops or repeats.",
    )


class PrintedScoreSerializer(_ResultSerializer):
    """An error at a point, if it has a score or is left out."""

    point = serializers.UUIDField()
    error = Number(allow_null=True)


class PrintedResultSerializer(_ResultSerializer):
    measurand = serializers.UUIDField()
    value = Number(
        allow_null=True, help_text="The mean of the replicates, or the limit if it is censored."
    )


class PrintedOutcomeSerializer(Output):
    """Errors are under `points` and `scores`, and values under `measurands` and `results`.

    `shows` says how much other codes' results hold.
    """

    shows = Choice(get_args(Extent), help_text="Names and dates, results, d and U(d), or scores.")
    provisional = serializers.BooleanField(help_text="A closing calibration is missing.")
    date_dependent = serializers.BooleanField(help_text="Each date has its own reference value.")
    counts = CountsSerializer()
    codes = CodeSerializer(many=True)
    points = PrintedPointSerializer(many=True)
    scores = PrintedScoreSerializer(many=True)
    measurands = PrintedMeasurandSerializer(many=True)
    results = PrintedResultSerializer(many=True)


class PairsQuery(PageQuery):
    code = serializers.CharField(max_length=20, help_text="The code to compare the others with.")


class PrintedPairSerializer(Output):
    code = serializers.CharField(help_text="The other code.")
    difference = Number(help_text="The asked code's result less this one's.")
    U = Number(help_text="Of the difference, with k = 2.")
    ratio = Number(help_text="The difference over its U.")


def _rounded(places: int, **figures: float | None) -> dict[str, Decimal | None]:
    return {name: None if x is None else round_half_away(x, places) for name, x in figures.items()}


def _check(shown: ShownMeasurand) -> dict[str, object] | None:
    if not (check := shown.evaluated.check):
        return None
    figures = _rounded(shown.places, value=check.value, U=check.U, difference=check.difference)
    return {"method": check.method, "results": check.results, "En": _score(check.En), **figures}


def _fit(shown: ShownMeasurand) -> dict[str, object] | None:
    if not (fit := shown.evaluated.fit):
        return None
    specimens = [
        {"loop": shown.snapshot.inputs.plan.loop_called(each.loop), "specimen": each.specimen}
        | _rounded(shown.places, value=each.value, U=2 * each.u, drift=each.drift)
        | _rounded(shown.places, U_drift=each.u_drift and 2 * each.u_drift)
        for each in fit.specimens
    ]
    tested = _rounded(2, chi2=fit.chi2) | _rounded(3, p_value=fit.p_value)
    return {**asdict(fit), "specimens": specimens, **tested}


def _measurements(shown: ShownMeasurand, code: str) -> list[dict[str, object]]:
    return [
        {
            "measurement": each.measurement,
            "loop": shown.snapshot.inputs.plan.loop_called(each.loop),
            "date": each.day,
            "value": shown_mean(each),
            "U": each.U,
            "k": each.k if each.U else None,
            "left_out": each.left_out,
            **_rounded(2, weight=residual.weight),
            **_rounded(shown.places, reference=residual.reference),
            **_rounded(shown.degree_places, deviation=residual.deviation),
            **_rounded(shown.degree_places, U_deviation=residual.U_deviation),
        }
        for each, residual in shown.measurements
        if each.code == code
    ]


def _score(x: float | None) -> Decimal | None:
    return None if x is None else as_printed(x)


def printed_measurand(shown: ShownMeasurand) -> dict[str, object]:
    evaluated, assigned, places = shown.evaluated, shown.evaluated.assigned, shown.places
    figures = {name: getattr(assigned, name, None) for name in ("low_95", "high_95")}
    figures |= dict.fromkeys(["value", "U", "scale", "tau"]) | {"sigma_pt": evaluated.sigma_pt}
    if assigned:
        figures |= {"value": assigned.value, "U": shown.U_reference}
        figures |= {"scale": assigned.scale, "tau": assigned.tau}
    return {
        "id": shown.id,
        "name": shown.name,
        **dict.fromkeys(["unit", "error_unit"], shown.planned.result_unit),
        "method": shown.rule.method,
        "references": [
            {
                "loop": shown.snapshot.inputs.plan.loop_called(each.loop),
                "start": each.start,
                "end": each.end,
                **_rounded(places, value=each.value, U=each.U, drift=each.drift),
            }
            for each in evaluated.intervals
        ],
        "results": assigned.results if assigned else 0,
        "score": evaluated.score,
        "cause": str(evaluated.problem or ""),
        "withdrawn": shown.case.inputs.withdrawn,
        "check": _check(shown),
        "fit": _fit(shown),
        **_rounded(places, **figures),
    }


def printed_result(
    shown: ShownMeasurand, score: Score, is_own: bool, veiled: bool
) -> dict[str, object]:
    result = shown.results[score.code]
    common = {
        "code": score.code,
        **dict.fromkeys(["measurand", "point"], shown.id),
        "is_own": is_own,
        "censored": result.censored,
        "part": score.part,
        "left_out": result.left_out,
        "score": _score(score.score),
        "verdict": score.verdict,
    }
    snapshot, places = shown.snapshot, shown.degree_places
    degree = _rounded(places, deviation=score.deviation, U_deviation=score.U_deviation)
    if veiled and not is_own:
        common[shown.evaluated.score.replace("-", "_")] = common["score"]
        if shows_degrees(snapshot):
            return {**common, **degree}
        is_shown = snapshot.inputs.shows_deviations and score.deviation is not None
        return common | {"deviation": shown.veiled_deviation(score) if is_shown else None}
    is_listed = is_named(snapshot) or (is_own and snapshot.has_loops_or_repeats)
    return common | {
        "measurements": _measurements(shown, score.code) if is_listed else None,
        **dict.fromkeys(["value", "error"], shown_mean(result)),
        "U": result.U,
        "k": result.k if result.U else None,
        **_rounded(shown.places, reference=score.reference, U_reference=score.U_reference),
        **degree,
        **{name: _score(getattr(score, name)) for name in _SCORES},
        "power": score.power,
        "U_needed": None if score.U_needed is None else round_up(score.U_needed, shown.places),
    }


def printed_measurands(
    snapshot: Snapshot, own_codes: Collection[str]
) -> dict[str, list[dict[str, object]]]:
    """Give `measurands` and `results`, with the keys of both vocabularies."""
    measurands, veiled = shown_measurands(snapshot).values(), is_veiled(snapshot)
    return {
        "measurands": [printed_measurand(each) for each in measurands],
        "results": [
            printed_result(each, score, score.code in own_codes, veiled)
            for each in measurands
            for score in each.evaluated.scores
        ],
    }


def printed_outcome(snapshot: Snapshot, own_codes: Collection[str]) -> dict[str, object]:
    printed = printed_measurands(snapshot, own_codes)
    if snapshot.inputs.plan.reports_errors:
        scores = [each for each in printed["results"] if each["verdict"] or each["left_out"]]
        printed = {"points": printed["measurands"], "scores": scores}
    return {
        "shows": extent_of(snapshot),
        "provisional": snapshot.provisional,
        "date_dependent": snapshot.date_dependent,
        "counts": counts(snapshot),
        "codes": [
            {"code": each.code, "standing": each.standing, "reason": each.reason, "name": each.name}
            for each in snapshot.inputs.laboratories
        ],
        **{name: printed.get(name, []) for name in ("points", "scores", "measurands", "results")},
    }


def printed_pairs(snapshot: Snapshot, measurand: str, code: str) -> list[dict[str, object]]:
    if not (shown := shown_measurands(snapshot).get(measurand)):
        raise Http404
    if is_veiled(snapshot):
        raise ValidationError(_("This report does not disclose results, so it compares none."))
    if code not in shown.results:
        raise ValidationError({"code": _("This code has no result for the measurand.")})
    if shown.evaluated.reveals_date and not shown.evaluated.fit:
        raise ValidationError(_("The reference value depends on the date, so there are no pairs."))
    if code not in shown.comparable:
        refusal = _("This code’s result is censored, is not scored or has no uncertainty.")
        raise ValidationError({"code": refusal})
    places = shown.pair_places
    pairs = ((other, shown.between(code, other)) for other in shown.comparable if other != code)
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
