"""Queries that were written against the tables of 0.2.0."""

from decimal import Decimal

from ilc.models import Point, Result, Round


def test_results_are_still_found_by_point_and_give_their_value(scene):
    submission = scene.submit(scene.alpha, {"10": ("0.20", "1.4"), "50": ("0.9", "2")})
    point = Point.objects.get(nominal=Decimal(10), quantity="Relative humidity")
    assert str(Result.objects.get(point=point).value) == "0.20"
    others = submission.results.exclude(point_id=point.id).select_related("point__artefact")
    assert [str(each.point) for each in others] == ["50 %RH"]
    rows = Result.objects.order_by("-point__position").values_list("point__nominal", "value")
    assert [(str(x), str(value)) for x, value in rows] == [("50", "0.9"), ("10", "0.20")]


def test_a_round_still_says_whether_it_has_measurands():
    kinds = ["calibration", "sequential", "simultaneous"]
    assert [Round(kind=kind).has_measurands for kind in kinds] == [False, True, True]
