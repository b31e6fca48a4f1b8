"""The tools' grids are plain inputs, without the checks that Django's fields bring."""

from datetime import date

import pytest
from django.urls import reverse

from budgets.ewv.actions import create_day
from budgets.ewv.day import Row
from budgets.general.actions import create_budget
from budgets.general.file import from_json
from tests.budgets.moisture.saved import save_moisture
from tests.calibration.saved import save_curve
from tests.cast import Person
from tests.fuzz.browsing import fields_on
from tests.fuzz.running import rolled_back

BUDGET = {"model": "y = x", "inputs": {"x": {"value": "1", "u": "0.1"}}}
RUNS = [Row("sample", "a", "0.1", water_ug="510")]
SAVERS = {
    "budgets:edit": lambda *whose: create_budget(*whose, from_json(BUDGET)),
    "budgets:edit-moisture-batch": lambda *whose: save_moisture(*whose, "T"),
    "budgets:edit-ewv-day": lambda *whose: create_day(*whose, "T", date(2025, 3, 3), RUNS),
    "calibration:edit-calibration": lambda *whose: save_curve(*whose, "T"),
}


@pytest.mark.parametrize("route", SAVERS)
def test_a_nul_character_in_any_field_is_never_stored(db, route):
    owner = Person("owner", "Laboratory")
    saved = SAVERS[route](owner.user, owner.organisation)
    address = reverse(route, args=[saved.id])
    shown = fields_on(owner.client.get(address))
    with rolled_back():
        assert owner.client.post(address, shown).status_code == 302
    for name, values in shown.items():
        with rolled_back():
            owner.client.post(address, shown | {name: [values[0] + "\0", *values[1:]]})
            assert "\\x00" not in repr(type(saved).objects.values().get(id=saved.id)), name
