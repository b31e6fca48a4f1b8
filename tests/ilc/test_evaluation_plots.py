from concurrent.futures import ThreadPoolExecutor
from datetime import date
from xml.etree import ElementTree

import matplotlib
import pytest

from documents.plots import ALERT, HIGHLIGHT
from ilc.evaluation.point_plots import overview_figure, point_figure
from tests.snapshots import humidity_evaluation, laboratory, one_point


def figure(*values, own_code="", **more):
    laboratories = [laboratory(i, {"p": (x, "0.4")}) for i, x in enumerate(values, start=1)]
    return point_figure(one_point(laboratories, **more), "p", own_code)


def test_threads_and_local_settings_do_not_change_a_plot():
    snapshot = humidity_evaluation()
    alone = [point_figure(snapshot, point) for point in snapshot.points]
    with matplotlib.rc_context({"lines.linestyle": ":"}), ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda point: point_figure(snapshot, point), snapshot.points)) == alone


def test_a_failure_is_told_by_shape_and_in_words():
    passed, failed = figure("1.1", "0.9"), figure("1.1", "2.0")
    assert ALERT in failed.svg
    assert ALERT not in passed.svg
    assert "Crosses" in str(failed.caption)
    assert failed.alt.endswith("unsatisfactory result: 2.")


def test_the_readers_code_is_named_as_well_as_coloured():
    own, common = figure("1", "1", own_code="2").svg, figure("1", "1").svg
    for sign in (HIGHLIGHT, "<!-- you -->"):
        assert sign in own
        assert sign not in common


def test_a_blunder_goes_off_the_scale_rather_than_flatten_the_rest():
    drawn = figure("1.1", "0.9", "1100")
    assert "off the scale" in str(drawn.caption)
    assert "<!-- 1.0 -->" in drawn.svg


@pytest.mark.filterwarnings("error")
def test_a_unit_is_never_read_as_mathtext_and_never_loses_a_character():
    drawn = figure("1", plan={"error_unit": r"$\x$ 計 --<"})
    assert r"$\x$ [U+8A08]" in drawn.svg
    assert ElementTree.fromstring(drawn.svg).tag.endswith("svg")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("laboratories", [0, 1, 1000])
def test_labels_are_thinned_but_the_readers_code_stays(laboratories):
    drawn = figure(*["1.1"] * laboratories, own_code=str(laboratories))
    assert drawn.svg.count("<!--") < 40
    assert (f"<!-- {laboratories} -->" if laboratories else "No scores") in drawn.svg


def test_results_that_differ_only_in_date_give_the_same_common_plots():
    def snapshot(day, value):
        result = laboratory(1, {"p": (value, "0.4")}, day=day)
        return one_point([result], ("1.0", "0.3"), ("2.0", "0.3"), method="linear")

    early, late = snapshot(date(2024, 8, 12), "1.2"), snapshot(date(2025, 3, 1), "2.2")
    assert point_figure(early, "p") == point_figure(late, "p")
    assert overview_figure(early) == overview_figure(late)
    assert point_figure(early, "p", staff=True) != point_figure(late, "p", staff=True)
