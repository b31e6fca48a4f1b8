"""The labels under a laboratory's own scores."""

import pytest

from ilc.evaluation.formatting import shown_measurands
from ilc.follow_up.chart import by_round
from ilc.follow_up.scores import OwnResult
from tests import snapshots


def drawn(labels):
    one = snapshots.one_point([snapshots.laboratory(1, {"p": ("1.1", "0.4")})])
    (shown,) = shown_measurands(snapshots.current(one)).values()
    (score,) = shown.evaluated.scores
    result = OwnResult(shown, score, None)
    (figure,) = by_round([(label, [result]) for label in labels])
    return figure.svg


@pytest.mark.parametrize("label", ["Resistance probe {}", "Point {} of the long thermometer"])
def test_every_point_is_labelled_where_two_lines_tell_them_apart(label):
    svg = drawn([label.format(n) for n in range(701, 710)])
    assert all(f"{n}<" in svg for n in range(701, 710))


def test_labels_that_would_be_cut_alike_are_fewer_and_whole():
    svg = drawn([f"Thermohygrometer-{n}" for n in range(701, 710)])
    assert 1 < svg.count("Thermohygrometer-70") < 9
