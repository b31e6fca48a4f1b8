"""The plots are read back from their SVG, where heights run downwards."""

from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from documents.plot_style import ACCENT, ALERT, HIGHLIGHT, INK
from ilc.core.format1.conversion import upgraded
from ilc.evaluation import plots
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.plots.marks import WARNING
from tests.proficiency_snapshots import simulated
from tests.svg import levels, middles, runs, words

ODD = {"3": "10000 10010 ±200", "4": "<9", "5": "10.5 10.6 ±0.2"}


def simulated_measurands(*args, **options):
    return list(shown_measurands(upgraded(simulated(*args, **options))).values())


def measurand_of(*results, item=0, **options):
    by_code = {str(i + 1): each for i, each in enumerate(results)}
    return simulated_measurands(len(results), 1, items=item + 1, results=by_code, **options)[item]


def marks(figure):
    strokes = [run for run in runs(figure, ALERT) if np.ptp(run, axis=0).all()]
    return {
        "satisfactory": middles(runs(figure, INK, linecap="round")),
        "questionable": middles(r for r in runs(figure, WARNING, "fill") if _is_diamond(r)),
        "unsatisfactory": middles(r for r in strokes if len(r) == 2 and r[0, 1] > r[1, 1]),
    }


def _is_diamond(run):
    return len(set(run[:, 0])) == 3


def every_plot(measurands, own_code=""):
    single = [plots.results, plots.score_bars, plots.kernel_density, plots.equivalence]
    figures = {draw.__name__: draw(measurands[0], own_code) for draw in single}
    figures |= {
        "h": plots.mandel_h(measurands, own_code),
        "k": plots.mandel_k(measurands, own_code),
    }
    figures["youden"] = plots.youden(*plots.pairs(measurands)[0], own_code)
    return {name: figure for name, figure in figures.items() if figure}


def test_results_stand_where_their_values_put_them_between_the_limits():
    shown = measurand_of("10.5", "9.9", "10.1", "9.3", method="certified", sigma="0.2")
    figure = plots.results(shown)
    upper, lower = levels(figure, ALERT)

    def value(height):
        return 10.6 - 1.2 * (height - upper) / (lower - upper)

    found = {grade: [value(y) for _x, y in spots] for grade, spots in marks(figure).items()}
    assert found == {
        "satisfactory": pytest.approx([9.9, 10.1], abs=2e-3),
        "questionable": pytest.approx([10.5], abs=2e-3),
        "unsatisfactory": pytest.approx([9.3], abs=2e-3),
    }
    assert [value(y) for y in levels(figure, WARNING)] == pytest.approx([10.4, 9.6], abs=2e-3)
    assert [value(y) for y in levels(figure, ACCENT)] == pytest.approx([10], abs=2e-3)
    assert words(figure)[:4] == ["1", "2", "3", "4"]
    assert words(plots.score_bars(shown))[:4] == ["4", "2", "3", "1"]
    assert figure.alt.endswith("Unsatisfactory: 4. Questionable: 1.")


@settings(derandomize=True, max_examples=10, deadline=None)
@given(
    st.integers(0, 999),
    st.sampled_from(["z", "z-prime", "percent"]),
    st.sampled_from([plots.results, plots.score_bars]),
)
def test_the_lines_part_the_results_as_their_verdicts_do(seed, score, draw):
    [shown] = simulated_measurands(14, 1, score=score, sigma="0.07", tolerance="2", seed=seed)
    figure = draw(shown)
    top, bottom = levels(figure, ALERT)
    warning = levels(figure, WARNING) or [top, bottom]
    drawn, slack = marks(figure), 0.2  # a verdict goes by the rounded score
    assert all(warning[0] - slack < y < warning[1] + slack for _x, y in drawn["satisfactory"])
    assert not any(warning[0] < y < warning[1] for _x, y in drawn["questionable"])
    assert not any(top + slack < y < bottom - slack for _x, y in drawn["unsatisfactory"])
    verdicts = [each.verdict for each in shown.evaluated.scores]
    assert {grade: len(drawn[grade]) for grade in drawn} == {g: verdicts.count(g) for g in drawn}


@pytest.mark.parametrize("method", ["algorithm-a", "mean"])
def test_a_gross_outlier_is_clipped_and_does_not_squash_the_rest(method):
    shown = measurand_of(
        "9.8", "9.9", "10.0", "10.1", "10.2", "9.95", "10.05", "10000", method=method, sigma="0.2"
    )
    figure = plots.results(shown)
    heights = sorted(y for spots in marks(figure).values() for _x, y in spots)
    assert 0 < heights[0] < 25
    assert heights[-1] - heights[1] > 20
    for each in (figure, plots.kernel_density(shown)):
        assert "Arrowheads: off the scale." in str(each.caption)
        assert ("1260\xa0g/100 g, is off the scale" in str(each.caption)) == (method == "mean")


def test_a_large_value_is_drawn_as_its_last_digits_and_the_caption_gives_the_rest():
    near, far = (
        simulated_measurands(7, 1, centre=centre, spread="0.001", unit="Hz")[0]
        for centre in ("0", "1e9")
    )
    near, far = plots.results(near), plots.results(far)
    assert np.allclose(marks(near)["satisfactory"], marks(far)["satisfactory"], atol=0.11)
    assert levels(near, ACCENT) == pytest.approx(levels(far, ACCENT), abs=0.11)
    assert "Result − x₀ (Hz)" in words(far)
    assert "x_0 = 1000000000.0\xa0Hz." in str(far.caption)


def test_the_caption_explains_just_the_marks_that_are_there():
    results = ("9.9", "10", "10.1", "10.05", "<19", ">9")
    odd = plots.results(measurand_of(*results, left_out=["4"], censored="half-limit"))
    plain = plots.results(measurand_of(*results[:4]))
    for mark in ("Ringed: left out", "Boxed: censored", "“>”: censored"):
        assert mark in str(odd.caption)
        assert mark not in str(plain.caption)


def test_the_density_has_the_standard_s_bandwidth_and_counts_its_peaks():
    results = ["9.9", "10", "10", "10.1", "11.9", "12", "12", "12.1"]
    figure = plots.kernel_density(measurand_of(*results, sigma="0.2"))
    assert "0.75\xa0σ_pt = 0.15\xa0g/100 g" in str(figure.caption)
    assert figure.alt.endswith("peaks: 2.")
    assert plots.kernel_density(measurand_of(*results, sigma="2")).alt.endswith("peaks: 1.")
    # Without an assigned value there is no σ_pt: 0.9 × 1.134 × 1.0717/8^0.2 = 0.72.
    figure = plots.kernel_density(measurand_of(*results, method="weighted-mean"))
    assert "= 0.72\xa0g/100 g" in str(figure.caption)
    assert plots.kernel_density(measurand_of(*results[:7], sigma="0.2")) is None


def test_equivalence_is_marked_by_its_own_uncertainty_whatever_gives_the_verdict():
    shown = measurand_of("10.3 ±0.1", "10.3 ±0.5", "10.3", method="certified", sigma="1")
    figure = plots.equivalence(shown)
    assert figure.alt.endswith("2 in all. Not equivalent: 1.")
    assert [len(spots) for spots in marks(figure).values()] == [1, 0, 1]


def test_samples_are_paired_first_with_second_and_third_with_fourth():
    found = plots.pairs(simulated_measurands(3, 2, items=5))
    assert [(a.id, b.id) for a, b in found] == [
        ("i0m0", "i1m0"),
        ("i2m0", "i3m0"),
        ("i0m1", "i1m1"),
        ("i2m1", "i3m1"),
    ]
    in_grams, in_litres = (simulated_measurands(3, 1, items=2, unit=unit) for unit in "gL")
    assert plots.pairs([in_grams[0], in_litres[1]]) == []


def test_youden_puts_the_first_sample_across_and_gives_the_worse_verdict():
    first = measurand_of("10.3", "10", "<9", "10.5", "9.5", method="certified", sigma="0.2")
    second = measurand_of("9.9", "10.7", "10", "10", "10", item=1, method="certified", sigma="0.2")
    figure = plots.youden(first, second)
    [outline] = [run for run in runs(figure, ALERT) if len(run) == 5]
    [centre], unit = middles([outline]), np.ptp(outline, axis=0) / [6, -6]
    drawn = marks(figure)
    assert (drawn["satisfactory"] - centre) / unit == pytest.approx(
        np.array([[1.5, -0.5]]), abs=0.01
    )
    assert (drawn["unsatisfactory"] - centre) / unit == pytest.approx(
        np.array([[0, 3.5]]), abs=0.01
    )
    assert "for want of a number on both: 1." in str(figure.caption)
    assert plots.youden(first, first) is None


@pytest.mark.parametrize("measurands", [1, 60])
def test_mandel_s_plots_flag_the_far_mean_and_the_wide_spread(measurands):
    results = {str(code): f"10.0{code} 10.1{code}" for code in range(1, 7)}
    results |= {"7": "12.0 12.1", "8": "9.5 10.7"}
    shown = simulated_measurands(8, measurands, results=results)
    h, k = plots.mandel_h(shown), plots.mandel_k(shown)
    assert h.alt.endswith("Beyond the 1\xa0% level: 7.")
    assert k.alt.endswith("Beyond the 1\xa0% level: 8.")
    # ISO 5725-2 gives h = 1.75 at 5 % and 2.06 at 1 % for 8 laboratories.
    spans = [np.ptp(levels(h, colour)) for colour in (WARNING, ALERT)]
    assert spans[0] / spans[1] == pytest.approx(1.75 / 2.06, abs=0.005)
    assert ("range over 60 measurands" in str(h.caption)) == (measurands == 60)


def test_the_reader_s_code_is_named_in_every_plot_and_no_one_else_is_lit():
    measurands = simulated_measurands(8, 1, items=2)
    own, common = every_plot(measurands, "6"), every_plot(measurands)
    assert len(own) == 7
    assert all("you (6)" in words(each) and HIGHLIGHT in each.svg for each in own.values())
    assert not any(HIGHLIGHT in each.svg for each in common.values())
    assert every_plot(measurands, "99") == common


def test_a_thousand_laboratories_make_small_plots_with_few_labels():
    figures = every_plot(simulated_measurands(1000, 1, items=2, results=ODD), "777")
    assert len(figures) == 7
    for figure in figures.values():
        assert len(figure.svg) < 60_000
        assert len(words(figure)) < 40
        assert "you (777)" in words(figure)
        assert len(figure.alt) < 400


@pytest.mark.parametrize(
    ("laboratories", "options", "drawn"),
    [
        (0, {}, set()),
        (1, {}, {"results"}),
        (2, {"replicates": 1}, {"results"}),
        (2, {"results": {"1": "<1", "2": ">1"}}, {"results"}),
        (5, {"spread": "0"}, {"results", "youden"}),
        (5, {"spread": "0", "centre": "0", "score": "percent"}, {"results", "youden"}),
        (
            8,
            {"spread": "0", "sigma": "1"},
            {"results", "score_bars", "kernel_density", "youden"},
        ),
    ],
)
def test_a_plot_with_nothing_to_show_is_none(laboratories, options, drawn):
    figures = every_plot(simulated_measurands(laboratories, 1, items=2, **options), "1")
    assert set(figures) == drawn
    assert not any("nan" in figure.svg for figure in figures.values())


def test_users_text_stays_text():
    text = "$\\x$ <b>%s"
    figures = every_plot(simulated_measurands(8, 1, items=2, name=text, unit=text))
    for figure in figures.values():
        assert text in str(figure.caption)
        assert ElementTree.fromstring(figure.svg).find(".//{*}b") is None


@pytest.mark.parametrize(
    ("options", "lengths"),
    [
        ({"method": "weighted-mean", "score": "equivalence"}, [1, 1, 1]),
        ({"method": "certified", "score": "En"}, [1, 1, 1.25]),
    ],
)
def test_the_bars_are_at_k_2_unless_the_verdict_takes_U_at_95_per_cent(options, lengths):
    figure = plots.results(measurand_of("10.0 ±0.2", "10.3 ±0.1 k1", "10.1 ±0.25 k2.5", **options))
    upright = [run for ink in (INK, ALERT) for run in runs(figure, ink) if not np.ptp(run[:, 0])]
    found = sorted(size for run in upright if (size := np.ptp(run[:, 1])) > 10)
    assert np.divide(found, found[0]) == pytest.approx(lengths, rel=0.01)
    assert ("brought to" in str(figure.caption)) == (options["score"] != "En")
