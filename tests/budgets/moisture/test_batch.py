from decimal import Decimal
from pathlib import Path

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.moisture.batch import Batch, Row, calculate, grams
from budgets.moisture.reading import read_weighings
from documents.tables import read_pasted
from metrology.moisture import PUBLISHED

DATA = Path(__file__).parents[2] / "data" / "moisture"
seeded = settings(derandomize=True, deadline=None, max_examples=60)


def results_of(rows):
    return calculate(Batch(profile_title="", profile=PUBLISHED, rows=rows))


@pytest.mark.parametrize(
    ("dryings", "codes"),
    [
        (["45.005 45.000"], []),
        (["45.0051 45.000"], ["constant_mass"]),
        (["45.000 45.0051"], ["constant_mass"]),
        (["45.3 45.002 45.000"], []),
        (["45.05", "44.95"], []),
        (["45.0501", "44.95"], ["duplicates"]),
        (["45.8925", "45.9075"], []),
        (["45.8924", "45.9075"], ["duplicates"]),
        (["45.956"], []),
        (["45.957"], ["quantification"]),
        (["46"], ["quantification"]),
        (["45", "45.0"], ["repeated_row"]),
        (["45", "47"], ["row_left_out"]),
    ],
)
def test_a_flag_is_raised_just_past_its_limit(dryings, codes):
    [sample] = results_of([Row("a", "44", "46", each.split()) for each in dryings]).samples
    assert [flag.code for flag in sample.flags] == codes


def test_milligrams_taken_for_grams_are_questioned():
    [sample] = results_of([Row("a", "44000", "46000", ["45000"])]).samples
    assert "in grams?" in sample.flags[0].message


def test_a_batch_stored_in_format_1_still_opens():
    batch = msgspec.json.decode((DATA / "batch-format-1.json").read_bytes(), type=Batch)
    assert calculate(batch).samples[0].result.u == pytest.approx(0.00194, abs=5e-6)


@seeded
@given(st.integers(10**4, 10**7), st.sampled_from(["g", "mg"]), st.sampled_from(".,"))
def test_a_mass_keeps_its_digits_in_any_unit(count, unit, mark):
    mass = Decimal(count).scaleb(-4)
    text = str(mass.scaleb(3) if unit == "mg" else mass).replace(".", mark)
    table = f"sample\tm_capsule\tm_wet ({unit})\tm_dry\na\t0\t{text}\t0\n"
    [row] = read_weighings(read_pasted(table)).rows
    assert str(grams(row.m_wet)) == str(mass)


masses = st.text("0123456789.,-e mg", max_size=6) | st.sampled_from(["0", "1e-29", "9e29", "2"])


@seeded
@given(
    st.lists(st.builds(Row, st.sampled_from("ab"), masses, masses, st.lists(masses, max_size=2)))
)
def test_every_row_is_either_calculated_or_named(rows):
    results = results_of(rows)
    assert sum(len(s.determinations) for s in results.samples) + len(results.faults) == len(rows)


def test_names_that_differ_only_in_capitals_or_spaces_are_flagged():
    rows = [Row(name, "44", "46", ["45"]) for name in ("Soil 1", "soil1", "Soil 2")]
    first, second, third = results_of(rows).samples
    assert [flag.code for flag in first.flags + second.flags] == ["similar_name"] * 2
    assert "“soil1”" in first.flags[0].message
    assert not third.flags
