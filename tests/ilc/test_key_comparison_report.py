"""What a report of two loops shows under each disclosure. The results are simulated."""

import json
from decimal import Decimal
from functools import cache

import msgspec
import pytest
from msgspec.structs import replace

from documents.blocks import Figure, Table, walk
from documents.pdf import render_pdf
from documents.workbook import render_workbook
from ilc.core.disclosure import extent_of
from ilc.core.evaluate import evaluate
from ilc.evaluation.drawings import figures_of
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.warnings import staff_warnings
from ilc.evidence.bundle import read_bundle
from ilc.evidence.bundling import complete_bundle, readers_bundle
from ilc.evidence.verify import verify
from ilc.follow_up.scores import results_of
from ilc.reports.document import compose
from ilc.reports.scores_api import printed_outcome, printed_pairs
from tests.key_comparison import LOOPS, gauge_blocks, inputs_of, measured, with_codes
from tests.proficiency_snapshots import simulated
from tests.snapshots import current, report

ROWS, CODES = with_codes(gauge_blocks())
PILOT, LINK = CODES["PILOT"], CODES["LINK"]
ANSWERS = json.loads((LOOPS / "expected.json").read_text())["everyone"]["laboratories"]


@cache
def evaluated(disclosure, method="least-squares-drift"):
    inputs = inputs_of(ROWS, method, PILOT, disclosure)
    return evaluate(replace(inputs, shows_deviations=False))


def blocks(evaluation):
    document = compose(report(evaluation))
    return [*walk([*document.front, *document.sections])]


def table(evaluation, caption):
    (found,) = (b for b in blocks(evaluation) if isinstance(b, Table) and caption in str(b.caption))
    headings = [str(column.heading) for column in found.columns]
    return [dict(zip(headings, (c.text for c in r.cells), strict=False)) for r in found.rows]


def words(evaluation):
    return msgspec.json.encode(compose(report(evaluation))).decode()


def printed(x):
    return f"{x:.1f}".replace("-", "−")


@pytest.mark.parametrize("disclosure", ["named", "coded"])
def test_each_laboratory_has_one_degree_of_equivalence(disclosure):
    rows = table(evaluated(disclosure), "Degrees of equivalence: Length")
    assert {row["Code"]: (row["d"], row["U(d)"]) for row in rows} == {
        CODES[name]: (printed(each["deviation"]), printed(each["U_deviation"]))
        for name, each in ANSWERS.items()
    }


def test_a_named_report_opens_with_the_graph_and_has_every_measurement():
    named = evaluated("named")
    first = compose(report(named)).sections[0]
    (graph,) = first.blocks
    assert first.title == "Graph of equivalence"
    for text in ("Linking", "Loop A", "Loop B", f"Institute {PILOT * 2}"):
        assert f">{text}<" in graph.svg
    captions = [str(b.caption) for b in blocks(named) if isinstance(b, Figure)]
    assert any("Stability" in each and "Loop B: squares" in each for each in captions)
    assert any("Residuals" in each for each in captions)
    rows = table(named, "Measurements: Length")
    assert {(r["Laboratory"], r["Measured"], r["Result\xa0x"]) for r in rows} == {
        (f"Institute {each.code * 2}", str(each.day), str(each.value)) for each in ROWS
    }
    assert [(r["First measurement"], r["Last measurement"]) for r in table(named, "The loops")] == [
        ("2025-06-02", "2026-10-15"),
        ("2025-06-04", "2026-10-17"),
    ]
    specimens = table(named, "Reference values")
    assert [(r["Specimen"], r["x_ref"], r["Drift in a year\xa0β"]) for r in specimens] == [
        ("Loop A", "143.7", "−50.7"),
        ("Loop B", "142.8", "−57.3"),
    ]
    assert "χ²\xa0=\xa08.48 with 14 degrees of freedom" in words(named)


def test_a_pair_is_the_difference_of_two_degrees_of_equivalence():
    pairs = {each["code"]: each for each in printed_pairs(evaluated("named"), "m", CODES["A1"])}
    expected = ANSWERS["A1"]["deviation"] - ANSWERS["B4"]["deviation"]
    assert float(pairs[CODES["B4"]]["difference"]) == pytest.approx(expected, abs=0.05)
    assert len(pairs) == 11
    assert len(table(evaluated("named"), "between codes")) == 24


@pytest.mark.parametrize("disclosure", ["coded", "scores-only", ""])
@pytest.mark.parametrize("method", ["least-squares-drift", "least-squares"])
def test_unless_named_nothing_tells_a_codes_loop_date_or_repeats(disclosure, method):
    evaluation = evaluated(disclosure, method)
    text = words(evaluation) + str(printed_outcome(evaluation, []))
    assert "Institute" not in text
    assert not [each.day for each in ROWS if each.day.month != 6 and str(each.day) in text]
    # One result happens to equal a specimen's fitted value.
    assert {str(x.value) for x in ROWS if f'"text":"{x.value}"' in text} <= {"142.8"}
    allowed = {"Code", "d", "U(d)", "d/U(d)", "Verdict"}
    allowed -= set() if disclosure == "coded" else {"d", "U(d)"}
    by_code = [
        b for b in blocks(evaluation) if isinstance(b, Table) and any(r.code for r in b.rows)
    ]
    assert [{str(c.heading) for c in each.columns} for each in by_code] == [allowed]
    assert not [b for b in blocks(evaluation) if isinstance(b, Figure) and "Loop" in b.svg]
    assert not [
        each for each in printed_outcome(evaluation, [])["results"] if "measurements" in each
    ]
    assert readers_bundle(report(evaluation), b"") is None


def test_a_laboratory_gets_its_own_measurements_from_a_coded_report():
    results = printed_outcome(evaluated("coded"), [LINK])["results"]
    (own,) = (each["measurements"] for each in results if each.get("measurements"))
    assert [(each["loop"], each["value"]) for each in own] == [
        ("A", Decimal("120.1")),
        ("B", Decimal("100.7")),
    ]


@pytest.mark.parametrize(
    ("disclosure", "method", "extent"),
    [
        ("", "weighted-mean", "results"),
        ("", "least-squares-drift", "scores"),
        ("coded", "least-squares-drift", "results"),
        ("scores-only", "weighted-mean", "scores"),
        ("named", "least-squares-drift", "names"),
    ],
)
def test_one_loop_without_repeats_shows_what_was_announced(disclosure, method, extent):
    rows = [measured(str(n), f"{n}7.25", "2", f"2025-0{n}-11") for n in (1, 2, 3, 4)]
    evaluation = evaluate(inputs_of(rows, method, disclosure=disclosure))
    assert extent_of(evaluation) == extent
    assert ('"text":"37.25"' in words(evaluation)) == (extent != "scores")
    assert ("2025-03-11" in words(evaluation)) == (extent == "names")


@pytest.mark.parametrize("disclosure", ["named", "coded"])
def test_a_left_out_measurement_is_explained_and_tied_to_its_code_only_by_name(disclosure):
    rows = [
        replace(each, left_out="Wrung badly.") if str(each.day) == "2026-01-30" else each
        for each in ROWS
    ]
    text = words(evaluate(inputs_of(rows, "least-squares-drift", PILOT, disclosure)))
    assert "One measurement is left out" in text and "Reason: Wrung badly." in text
    assert (f"that of code {PILOT} (" in text) == (disclosure == "named")
    assert ("†" in text) == (disclosure == "named")


def test_a_missing_link_and_a_negative_weight_are_pointed_out():
    rows = [measured("1", "1", "1"), measured("1", "2", "4"), measured("2", "1", "2")]
    rows += [measured(code, "5", "2", loop=1) for code in "34"]
    evaluation = evaluate(inputs_of(rows, "least-squares", disclosure="coded"))
    warnings = " ".join(staff_warnings(evaluation, shown_measurands(evaluation).values()))
    assert "links Loop B to Loop A" in warnings
    assert "is too high for those uncertainties (code 1)" in warnings
    assert "links Loop B to Loop A" in words(evaluation)
    assert "is too high for those uncertainties." in words(evaluation)


def test_a_cmc_is_compared_with_the_stated_U_and_not_that_of_a_mean():
    (own,) = results_of(shown_measurands(evaluated("coded")).values(), PILOT)
    assert own.reported.U < 20
    assert own._replace(cmc=Decimal(20)).against_cmc == "equal"


def test_the_bundles_of_a_named_report_verify_and_a_changed_drift_does_not():
    snapshot = report(evaluated("named"))
    document = compose(snapshot)
    pdf, tables = render_pdf(document), render_workbook(document)
    for unfinished in (complete_bundle(snapshot, tables, "n"), readers_bundle(snapshot, tables)):
        assert verify(read_bundle(unfinished.with_pdf(pdf))).faults == []
    (found,) = snapshot.evaluation.measurands
    first, second = found.fit.specimens
    fit = replace(found.fit, specimens=[replace(first, drift=first.drift + 0.001), second])
    forged = replace(snapshot.evaluation, measurands=[replace(found, fit=fit)])
    bundle = complete_bundle(replace(snapshot, evaluation=forged), tables, "n").with_pdf(pdf)
    assert "drift" in verify(read_bundle(bundle)).faults[0]


def test_pairs_under_the_power_moderated_mean_take_the_stated_uncertainties_alone():
    rows = [measured("1", "0", "6"), measured("2", "50", "8"), measured("3", "100", "6")]
    evaluation = evaluate(inputs_of(rows, "power-moderated-mean"))
    assert evaluation.measurands[0].assigned.tau > 10
    assert printed_pairs(evaluation, "m", "1")[0]["U"] == 10


def test_the_staff_keep_their_plots_of_a_round_with_scores_only():
    inputs = current(simulated(items=2)).inputs
    evaluation = evaluate(replace(inputs, disclosure="scores-only"))
    assert any("/" in key for key in figures_of(evaluation))
    assert "Youden" in words(evaluate(inputs)) and "Youden" not in words(evaluation)
