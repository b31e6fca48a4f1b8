from concurrent.futures import ThreadPoolExecutor
from datetime import date
from xml.etree import ElementTree

import pytest

from documents.plot_style import ACCENT, ALERT, BAND, HIGHLIGHT, INK
from ilc.evaluation import plots
from tests.shown import shown
from tests.snapshots import humidity_evaluation, laboratory, one_point
from tests.svg import levels, middles, runs, words


def point_figure(snapshot, own_code="", staff=False):
    return plots.results(shown(snapshot)[1][0], own_code, staff)


def figure(*values, own_code="", **more):
    laboratories = [laboratory(i, {"p": (x, "0.4")}) for i, x in enumerate(values, start=1)]
    return point_figure(one_point(laboratories, **more), own_code)


def test_threads_do_not_change_a_plot():
    _snapshot, points = shown(humidity_evaluation())
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(plots.results, points)) == [*map(plots.results, points)]


def test_a_failure_is_told_by_shape_and_in_words():
    passed, failed = figure("1.1", "0.9"), figure("1.1", "2.0")
    assert ALERT in failed.svg
    assert ALERT not in passed.svg
    assert "Crosses" in str(failed.caption)
    assert failed.alt.endswith("Unsatisfactory: 2.")


def test_the_readers_code_is_named_as_well_as_coloured():
    own, common = figure("1", "1", own_code="2").svg, figure("1", "1").svg
    for sign in (HIGHLIGHT, ">you (2)<"):
        assert sign in own
        assert sign not in common


def test_a_blunder_goes_off_the_scale_rather_than_flatten_the_rest():
    drawn = figure("1.1", "0.9", "1100")
    assert "off the scale" in str(drawn.caption)
    assert "1.0" in words(drawn)
    assert "1.0" in words(figure("1100"))


@pytest.mark.filterwarnings("error")
def test_a_unit_is_never_read_as_mathtext_and_never_loses_a_character():
    drawn = figure("1", plan={"error_unit": r"$\x$ 計 --<"})
    assert r"$\x$ [U+8A08]" in drawn.svg
    assert ElementTree.fromstring(drawn.svg).tag.endswith("svg")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("laboratories", [1, 30, 1000])
def test_labels_are_thinned_but_the_readers_code_stays(laboratories):
    drawn = figure(*["1.1"] * laboratories, own_code=str(laboratories))
    assert len(words(drawn)) < 45
    assert f"you ({laboratories})" in words(drawn)


def test_there_is_no_plot_without_a_result():
    assert figure() is None
    assert plots.overview(*shown(one_point([]))) is None


def test_results_that_differ_only_in_date_give_the_same_common_plots():
    def snapshot(day, value):
        result = laboratory(1, {"p": (value, "0.4")}, day=day)
        return one_point([result], ("1.0", "0.3"), ("2.0", "0.3"), method="linear")

    early, late = snapshot(date(2024, 8, 12), "1.2"), snapshot(date(2025, 3, 1), "2.2")
    assert point_figure(early) == point_figure(late)
    assert plots.overview(*shown(early)) == plots.overview(*shown(late))
    assert point_figure(early, staff=True) != point_figure(late, staff=True)


def drifting(count, **more):
    results = [
        laboratory(i, {"p": ("1.5", "0.4")}, day=date(2024, 9, 1 + i % 28)) for i in range(count)
    ]
    return one_point(results, ("1.0", "0.3"), ("2.0", "0.3"), method="linear", **more)


@pytest.mark.parametrize("count", [9, 40])
@pytest.mark.parametrize("shows_deviations", [True, False])
def test_where_a_result_tells_its_date_no_other_plot_is_drawn(count, shows_deviations):
    _snapshot, [point] = shown(drifting(count, shows_deviations=shows_deviations))
    drawn = plots.results(point)
    assert ("Deviation (mg)" if shows_deviations else "Eₙ") in words(drawn)
    assert BAND not in drawn.svg and "Bars" not in str(drawn.caption)
    for draw in (plots.score_bars, plots.kernel_density, plots.equivalence):
        assert draw(point) is None
    assert "Bars" in str(plots.results(point, staff=True).caption)


def test_the_staff_see_each_codes_own_reference_value():
    assert len(runs(point_figure(drifting(9), staff=True), BAND, "fill")) == 9


def test_an_axis_takes_the_power_of_ten_of_the_points_table():
    results = [laboratory(1, {"p": ("3.0e-8", "2.0e-8")})]
    _snapshot, [point] = shown(one_point(results, ("1.0e-8", "1.0e-8"), ("1.0e-8", "1.0e-8")))
    drawn = plots.results(point)
    assert point.unit == "10⁻⁹\xa0mg" and "Error (10⁻⁹ mg)" in words(drawn)
    [band], [(_x, y)] = runs(drawn, BAND, "fill"), middles(runs(drawn, INK, linecap="round"))
    half = (band[:, 1].max() - band[:, 1].min()) / 2
    assert (levels(drawn, ACCENT)[0] - y) / half == pytest.approx(2, abs=0.02)
