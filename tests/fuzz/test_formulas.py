"""Any model is calculated or refused with a reason."""

from contextlib import suppress

from hypothesis import strategies as st

from budgets.general.checking import check
from budgets.general.file import from_json
from documents.problems import Refused
from metrology.propagation.formula import FUNCTIONS
from metrology.propagation.model import BudgetError, parse_model
from tests.fuzz import spoiling
from tests.fuzz.running import fuzz

TOKENS = [*"+-*/^()=,.#\n xy²√·−×π_", "**", "1e", "1e999", "1e-999", "(" * 300, "-" * 999]


def _larger(inner):
    return st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^"), inner) | st.builds(
        "{}({})".format, st.sampled_from(sorted(FUNCTIONS)), inner
    )


formulas = st.recursive(st.sampled_from("ab") | spoiling.extremes, _larger, max_leaves=6)


def budget_of(formula, a, u):
    inputs = {"a": {"value": a, "u": u}, "b": {"value": "2", "u": "0.1", "dof": "3"}}
    return {"title": "T", "model": f"y = {formula} + a*b", "inputs": inputs, "trials": 1000}


budgets = st.builds(budget_of, formulas, spoiling.extremes, spoiling.extremes)


def test_any_text_is_parsed_or_refused():
    def parse(text):
        with suppress(BudgetError):
            assert parse_model(text).outputs

    words = st.sampled_from([*TOKENS, *sorted(FUNCTIONS)]) | spoiling.texts | formulas
    fuzz(parse, st.lists(words, max_size=12).map("".join), 300)


def test_any_formula_is_calculated_or_refused():
    calculated = []

    def calculate(raw):
        with suppress(Refused):
            calculated.append(check(from_json(raw)))

    fuzz(calculate, budgets, 150)
    assert len(calculated) > 10
