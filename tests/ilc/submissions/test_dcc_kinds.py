"""Digital certificates that state their results otherwise than as errors with their U."""

import json
import re
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from documents.dcc import read_dcc
from ilc.certificates.comparison import compare
from ilc.core.conditions import Condition
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results.reading.own_form import named_measurand, plan_of
from ringtrial.cli import main
from tests.api.caller import Caller
from tests.certificates import dcc
from tests.ilc.submissions.test_dcc import plan, read, results
from tests.reference_data import reference_data

FIELD = Path(__file__).parents[2] / "data" / "field"
VALUE_ONLY = (FIELD / "dcc-value-only.xml").read_bytes()


def measurands(*texts):
    return plan_of(named_measurand("", *text.split("=")) for text in texts)


def two_tables():
    first, second = (
        re.search(b"<result>(.*)</result>", dcc(errors=errors))[1] for errors in ("1 2", "3 4")
    )
    named = b"<result><name><content>%s</content></name>%s</result>"
    both = named % (b"Probe in air", first) + named % (b"Probe in bath", second)
    return re.sub(b"<result>.*</result>", lambda _: both, dcc())


def standard(tag):
    data = dcc(U="0.7 1.0").replace(b"uncertaintyXMLList", tag)
    return re.sub(b"<si:coverageFactorXMLList>2</si:coverageFactorXMLList>", b"", data)


@pytest.mark.parametrize(
    ("name", "options", "expected", "said"),
    [
        ("value-only", "--measurand Resistance=kΩ", [(100.000134, 0.000039)], ""),
        ("value-only", "--measurand Resistance=Ω", [(100000.134, 0.039)], ""),
        ("value-only", "--points 100 --unit kΩ", [(0.000134, 0.000039)], "round's nominal"),
        ("nominal-and-measured", "--points 100 --unit kΩ", [(0.000134, 0.000039)], "minus nominal"),
        ("U-on-reading", "--points 1,2 --unit bar", [(0.002, 0.001), (0.003, 0.002)], "its own"),
    ],
)
def test_the_field_examples(name, options, expected, said, capsys):
    assert main(["read-form", str(FIELD / f"dcc-{name}.xml"), *options.split(), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [(r["value"], r["U"]) for r in found["results"] or found["measured"]] == expected
    assert said in " ".join(found["warnings"])


def test_a_converted_figure_is_also_kept_as_the_certificate_has_it(capsys):
    assert (
        main(
            [
                "read-form",
                str(FIELD / "dcc-value-only.xml"),
                "--measurand",
                "Resistance=Ω",
                "--json",
            ]
        )
        == 0
    )
    (result,) = json.loads(capsys.readouterr().out)["measured"]
    assert "100.000134" in str(result["as_reported"]) and "kΩ" in str(result["as_reported"])


def at_frequencies(*values):
    points = [
        PlannedMeasurand(
            id=f,
            nominal=Decimal(10),
            unit="V",
            error_unit="V",
            conditions=(Condition("Frequency", f),),
        )
        for f in values
    ]
    return Plan(measurands=points)


def test_conditions_tell_rows_apart_by_value_and_another_is_asked_about():
    frequency = (
        rb"<quantity><si:realListXMLList><si:valueXMLList>50 1000</si:valueXMLList>"
        rb"<si:unitXMLList>\hertz</si:unitXMLList></si:realListXMLList></quantity></list>"
    )
    data = dcc("10 10", unit=r"\volt").replace(b"</list>", frequency)
    found = results(read(data, at_frequencies("1 kHz", "50 Hz")))
    assert found == {"1 kHz": "0.90 ± 2.00", "50 Hz": "0.20 ± 1.40"}
    assert read(data, at_frequencies("20 kHz")).questions


def test_a_deviation_is_made_relative_through_the_nominal_value():
    data = (FIELD / "dcc-nominal-and-measured.xml").read_bytes()
    assert results(read(data, plan("100", "kΩ", "µΩ/Ω"))) == {"100": "1.34 ± 0.39"}


def test_a_value_under_another_name_is_asked_about_and_never_taken_for_another_measurand():
    (question,) = read(VALUE_ONLY, measurands("Widerstand=kΩ")).questions
    assert "“Resistance” at 10 V: 100.000134" in question.choices[0][1]
    answered = read(VALUE_ONLY, measurands("Widerstand=kΩ"), **{question.key: "1"})
    assert [*results(answered).values()] == ["100.000134 ± 0.000039"]
    assert len(results(read(VALUE_ONLY, measurands("Leakage=kΩ", "Resistance=kΩ")))) == 1


def test_ptb_resistance_example_gives_a_value_once_its_row_is_chosen():
    data = reference_data("certificates/dcc_gp_temperatur_resistance_v12.xml")
    (question,) = read(data, measurands("R20=Ω")).questions
    reading = read(data, measurands("R20=Ω"), **{question.key: "3"})
    assert [*results(reading).values()] == ["107.8300 ± 0.0042"]


@pytest.mark.parametrize("tag", [b"valueStandardMUXMLList", b"standardUncXMLList"])
def test_a_standard_uncertainty_is_expanded_with_a_note(tag):
    reading = read(standard(tag), plan("10,50"))
    assert results(reading) == {"10": "0.20 ± 1.4", "50": "0.90 ± 2.0"}
    assert "standard uncertainty" in reading.warnings[0]


@pytest.mark.parametrize("kind", ["measurementError", "measuredValue"])
def test_a_nan_leaves_out_its_point_alone(kind):
    values = "NaN 0.9" if kind == "measurementError" else "NaN 50.9"
    reading = read(dcc(errors=values, U="NaN 2.0", kind=kind), plan("10,50"))
    assert results(reading) == {"50": "0.9 ± 2.0"}
    assert re.search(r"\(NaN\) for “Measure.*” at 10 %", " ".join(reading.warnings))


def test_a_message_names_the_quantity_and_not_a_cell():
    (problem,) = read(dcc(U="NaN 2.0"), plan("10,50")).problems
    assert str(problem).startswith("“Measurement error” for 10 %RH: ")


def test_the_command_asks_for_a_table_and_takes_one(tmp_path, capsys):
    (path := tmp_path / "c.xml").write_bytes(two_tables())
    command = ["read-form", str(path), "--points", "10,50", "--unit", "%", "--json"]
    assert main(command) == 2
    assert "--table 2: Table 2: Probe in bath" in capsys.readouterr().err
    assert main([*command, "--table", "7"]) == 2 and "no table “7”" in capsys.readouterr().err
    assert main([*command, "--table", "2"]) == 0
    assert [each["value"] for each in json.loads(capsys.readouterr().out)["results"]] == [3, 4]
    assert len(read(two_tables(), plan("10,50"), table="all").questions) == 2


def test_the_table_is_chosen_on_the_preview_and_in_the_api(scene):
    alpha = scene.alpha
    file = SimpleUploadedFile("c.xml", two_tables())
    url = scene.url("laboratory", alpha.participation.id)
    page = alpha.client.post(url, {"file": file}, follow=True)
    assert "Table 1: Probe in air" in page.text
    api = Caller(alpha.user, f"rounds/{scene.round.id}/")
    upload = f"uploads/{page.context['pending'].id}/"
    assert [each["key"] for each in api.get(upload)["questions"]] == ["table"]
    page = alpha.client.post(page.request["PATH_INFO"], {"mend": 1, "answer_table": 2}, follow=True)
    assert "Only table 2" in page.text
    assert [each["value"] for each in api.get(upload)["entry"]["results"]] == ["3", "4"]


@pytest.mark.parametrize(
    ("value", "U", "expected"),
    [
        ("100.000134", "0.000039", "same"),
        ("100.00013", None, "rounding"),
        ("100.1", None, "differs"),
    ],
)
def test_a_certified_value_is_compared_with_the_submitted_one(value, U, expected):
    round = measurands("Resistance=kΩ")
    id = round.measurands[0].id
    entry = Entry(
        results=[ReportedResult(measurand=id, values=[Decimal(value)], U=U and Decimal(U))]
    )
    assert [each.agreement for each in compare(read_dcc(VALUE_ONLY), entry, round)] == [expected]


def test_a_standard_uncertainty_is_compared_under_the_submitted_k():
    own = ReportedResult(measurand="10", values=[Decimal("0.2")], U=Decimal("2.1"), k=Decimal(3))
    compared = compare(read_dcc(standard(b"standardUncXMLList")), Entry(results=[own]), plan("10"))
    assert [each.agreement for each in compared] == ["same"]
