from xml.etree import ElementTree

from budgets.diagrams import cause_and_effect, contribution_chart


def test_the_chart_puts_the_largest_share_first_and_sums_the_smallest():
    figure = contribution_chart([*((f"x{i}", 0.01) for i in range(20)), ("mass", 0.8)])
    assert figure.alt.startswith("Shares of the variance: mass 80.0 %; x0 1.0 %")
    assert figure.alt.endswith("7 others 7.0 %.")


def test_the_fishbone_draws_any_text_and_counts_what_it_leaves_out():
    causes = {r"$\bad{ <b>": [f"t{i}" for i in range(12)]} | {f"x{i}": [] for i in range(40)}
    figure = cause_and_effect("y", causes)
    assert ElementTree.fromstring(figure.svg).tag.endswith("svg")
    assert "t8, 3 others)" in figure.alt
    assert figure.alt.endswith("x29; 10 others.")
