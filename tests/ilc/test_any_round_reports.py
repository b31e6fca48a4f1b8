"""Reports of rounds that mix what the presets keep apart. Every figure is simulated."""

import json
from datetime import date
from decimal import Decimal as D

import pytest
from django.core.exceptions import ValidationError
from msgspec.structs import replace

from documents.blocks import Equation, Figure, Section, walk
from ilc.core import format1
from ilc.core.evaluate import evaluate
from ilc.core.format1.conversion import upgraded
from ilc.core.inputs import Inputs, Laboratory, MeasurandInputs, Rule, Scheme
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedArtefact, PlannedMeasurand, Reporting
from ilc.core.report_snapshot import Texts
from ilc.evidence.bundle import read_bundle
from ilc.evidence.verify import verify
from ilc.reports.changes import Reasons, changes_in_results
from ilc.reports.difference import round_differs
from ilc.reports.document import compose
from ilc.reports.scores_api import PrintedOutcomeSerializer, printed_outcome, printed_pairs
from tests import snapshots
from tests.ilc.evidence.test_verify import bundles_of, faults, parts_of
from tests.ilc.proficiency.test_report_bundles import rewritten
from tests.ilc.proficiency.test_report_content import words
from tests.ilc.test_report_content import everything_in
from tests.proficiency_snapshots import simulated

DAYS = [date(2024, 9, 3), date(2024, 10, 8), date(2024, 11, 12), date(2024, 12, 17)]


def inputs_of(kind, measurands, results, given=(), method="reference-laboratory", **scheme):
    """`results` are each code's (values, U), alike at every measurand; `given` (value, U)."""
    calibrations = zip(
        ("opening", "closing"), (snapshots.OPENING, snapshots.CLOSING), given, strict=False
    )
    observations = [
        Observation(measurand=m.id, values=[D(x)], U=D(U), role=role, day=day)
        for role, day, (x, U) in calibrations
        for m in measurands
    ]
    observations += [
        Observation(measurand=m.id, values=[*map(D, xs.split())], U=D(U), code=str(n), day=day)
        for n, (day, (xs, U)) in enumerate(zip(DAYS, results, strict=True), start=1)
        for m in measurands
    ]
    rule = Rule(method=method, sigma_rule="none")
    return Inputs(
        plan=Plan(
            title="Simulated round",
            kind=kind,
            artefacts=[PlannedArtefact(id="a", name="Standard")],
            measurands=measurands,
            reporting=Reporting(replicates=len(results[0][0].split()), U_required=True),
        ),
        scheme=Scheme(
            measurands=[MeasurandInputs(measurand=m.id, rule=rule) for m in measurands], **scheme
        ),
        laboratories=[Laboratory(code=code, version=2) for code in "1234"],
        observations=observations,
    )


def gauge_blocks(method="weighted-mean", **more):
    points = [snapshots.point(key, n, "mm", "nm") for key, n in (("p", "10"), ("q", "50"))]
    results = [("10", "20"), ("-10", "20"), ("0", "20"), ("40", "20")]
    return inputs_of("calibration", points, results, method=method, **more)


def drifting_resistor():
    """Each figure that must stay hidden is easy to search for."""
    measurands = [
        PlannedMeasurand(id=key, artefact="a", name=name, unit="Ω")
        for key, name in (("p", "Resistance at 1 mA"), ("q", "Resistance at 10 mA"))
    ]
    results = [
        ("100.0137 100.0139", "0.0813"),
        ("100.0471 100.0473", "0.0271"),
        ("100.1683 100.1685", "0.0193"),
        ("100.0759 100.0761", "0.0457"),
    ]
    given = [("100.000", "0.010"), ("100.100", "0.010")]
    return inputs_of("sequential", measurands, results, given, drift="linear")


def with_result(inputs, code, **changes):
    """Change a code's result at the first measurand."""
    changed = [
        replace(x, **changes) if (x.code, x.measurand) == (code, "p") else x
        for x in inputs.observations
    ]
    return replace(inputs, observations=changed)


def with_second(inputs, **changes):
    first, second = inputs.scheme.measurands
    return replace(
        inputs, scheme=replace(inputs.scheme, measurands=[first, replace(second, **changes)])
    )


def decided(inputs):
    inputs = with_result(inputs, "4", left_out="Wrung wrongly.", is_scored=False)
    return with_second(inputs, withdrawn="The face was scratched.")


def report(inputs, **more):
    return snapshots.report(evaluate(inputs), texts=Texts(), **more)


def outcome(inputs, own_codes=()):
    return PrintedOutcomeSerializer(printed_outcome(evaluate(inputs), own_codes)).data


def test_a_calibration_round_against_its_weighted_mean_states_what_it_used_and_no_more():
    document = compose(report(gauge_blocks()))
    blocks = list(walk(document.sections))
    assert [str(each) for each in blocks if isinstance(each, Equation)] == [
        "w_i = (1)/(u_i^2)",
        "x_ref = (∑ w_i x_i)/(∑ w_i)",
        "u ( x_ref ) = (1)/(√(∑ w_i))",
        "E_n = (d)/(U ( d ))",
        "U ( d ) = 2 √(u^2 ∓ u^2 ( x_ref ))",
    ]
    said = words(document)
    for unused in ("σ", "Horwitz", "ζ", "ensored", "per cent", "ower", "x_pt", "ssigned", "drift"):
        assert unused not in said.replace("no lower", "")
    assert not any("density" in each.alt for each in blocks if isinstance(each, Figure))
    assert "Paired items" not in [each.title for each in blocks if isinstance(each, Section)]


def test_the_api_gives_a_weighted_mean_under_points_and_scores():
    found = outcome(gauge_blocks())
    assert (found["measurands"], found["results"]) == ([], [])
    point, score = found["points"][0], found["scores"][3]
    # The mean of four results of u = 10 is 10 with u = 5, and U(d) = 2 √(100 − 25) = 17.3.
    assert [point[key] for key in ("method", "value", "U", "references")] == [
        "weighted-mean",
        "10.0",
        "10.0",
        [],
    ]
    figures = [score[key] for key in ("error", "deviation", "U_deviation", "En", "power")]
    assert figures == ["40", "30.0", "17.3", "1.73", None]


@pytest.mark.parametrize("method", ["weighted-mean", "reference-laboratory"])
def test_what_is_left_out_or_withdrawn_is_printed_with_its_reason(method):
    before = gauge_blocks(method, given=[("0", "10"), ("0", "10")])
    changes = changes_in_results(evaluate(before), evaluate(after := decided(before)), Reasons())
    document = compose(report(after, previous="D1", changes=changes))
    for title in ("Summary", "Results", "Changes"):
        assert "Wrung wrongly" in words(document, title)
        assert "The face was scratched" in words(document, title)
    listed = [(each.subject, each.before, each.after) for each in changes]
    assert listed[0] == ("Code 4, 10 mm", "counted", "left out, and not scored")
    assert [each for each in listed if "50 mm" in each[0]] == [
        ("50 mm", "scored", "withdrawn from scoring")
    ]
    found = outcome(after)
    assert found["points"][1]["withdrawn"] == "The face was scratched."
    assert (found["scores"][3]["left_out"], found["scores"][3]["En"]) == ("Wrung wrongly.", None)
    back = changes_in_results(evaluate(after), evaluate(before), Reasons())
    assert "It had been withdrawn for this reason: The face" in str([each.reason for each in back])


def test_a_consensus_that_disagrees_with_the_reference_laboratory_is_pointed_out():
    given = [("-20", "10"), ("-20", "10")]
    inputs = gauge_blocks("reference-laboratory", given=given, check="weighted-mean")
    document = compose(report(inputs))
    # 30 / √(10² + 10²)
    assert "2.12" in words(document, "Consensus as a check")
    assert "consensus disagrees with the reference value for: 10 mm; 50 mm" in words(
        document, "Summary"
    )
    assert outcome(inputs)["points"][0]["check"]["En"] == "2.12"


HIDDEN = ["100.047", "100.168", "100.076", "100.075", "0.0271", "0.0193", "0.0457", *map(str, DAYS)]


@pytest.mark.parametrize("second", ["reference-laboratory", "weighted-mean"])
def test_values_with_linear_drift_stay_veiled_everywhere(second):
    before = with_second(drifting_resistor(), rule=Rule(method=second, sigma_rule="none"))
    after = with_result(before, "3", values=[D("100.1687"), D("100.1889")])
    redated = [
        replace(x, day=date(2024, 11, 13)) if x.code == "3" else x for x in after.observations
    ]
    after = replace(after, observations=redated)
    changes = changes_in_results(
        evaluate(before), evaluate(after), Reasons({"3": "It was the 13th."})
    )
    snapshot = report(after, previous="D1", changes=changes)
    shown = everything_in(compose(snapshot, "1")) + json.dumps(outcome(after, {"1"}))
    assert "0.0813" in shown and "( 1 − f ) R_1" in words(compose(snapshot), "Method")
    assert [each for each in [*HIDDEN, "100.178", "2024-11-13", "13th"] if each in shown] == []
    with pytest.raises(ValidationError, match="does not disclose results"):
        printed_pairs(snapshot.evaluation, "q", "1")
    bundles = bundles_of(snapshot)
    assert bundles["readers"] is None and not faults(bundles["complete"])
    assert b"CONFIDENTIAL" in parts_of(bundles["complete"])["README.txt"]


def test_the_readers_of_a_travelling_round_get_its_decisions_and_no_dates():
    bundles = bundles_of(report(decided(gauge_blocks())))
    assert not faults(bundles["readers"]) and not faults(bundles["complete"])
    parts = parts_of(bundles["readers"])
    text = (parts["inputs.json"] + parts["results.json"]).decode()
    assert "Wrung wrongly" in text and '"day"' not in text and '"version"' not in text


def test_a_report_that_an_earlier_version_issued_is_verified_by_that_versions_rules():
    result = snapshots.laboratory(1, {"p": ("1.4", "0.3", "3")}, day=DAYS[0])
    old = format1.evaluate(snapshots.one_point([result]).inputs)
    for data in bundles_of(snapshots.report(upgraded(old))).values():
        found = verify(read_bundle(data))
        assert (found.faults, found.warnings) == ([], [])
    path, names = ["scheme", "measurands", 0, "withdrawn"], ["inputs.json", "results.json"]
    assert "withdrawn is Why" in faults(rewritten(data, path, "Why", names))[0]


def test_the_dates_that_an_earlier_format_did_not_store_are_no_change():
    old = upgraded(simulated(4, 1))
    dated = [replace(each, day=DAYS[0]) for each in old.inputs.observations]
    new = evaluate(replace(old.inputs, observations=dated))
    assert changes_in_results(old, new, Reasons()) == []
    assert not round_differs(snapshots.report(old), snapshots.report(new))
