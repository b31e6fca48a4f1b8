"""The limit on results in a round. The scene has three laboratories."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.planning.items import save_item
from ilc.rounds import size
from tests.cast import Person
from tests.ilc.test_history import one_table, post
from tests.proficiency import ProficiencyScene


def test_the_largest_rounds_that_were_measured_are_allowed_and_no_larger():
    assert size.size_faults(20, 1000) == size.size_faults(200, 100) == []
    assert "This would make 20200" in size.size_faults(200, 101)[0]


def test_a_laboratory_too_many_is_refused(scene, monkeypatch):
    delta, points = Person("delta", "Delta Laboratory"), len(scene.points)
    applied = apply_to_round(delta.user, scene.round, delta.organisation)
    monkeypatch.setattr(size, "MAX_RESULTS", 4 * points - 1)
    with pytest.raises(ValidationError, match="for each of 4 laboratories"):
        accept_laboratory(scene.staff, applied)
    monkeypatch.setattr(size, "MAX_RESULTS", 4 * points)
    accept_laboratory(scene.staff, applied)
    assert size.laboratory_count(scene.round) == 4


def test_a_measurand_too_many_is_refused(db, monkeypatch):
    scene = ProficiencyScene(laboratories=2)
    monkeypatch.setattr(size, "MAX_RESULTS", 5)
    with pytest.raises(ValidationError, match="at most 5 results"):
        save_item(scene.staff, None, [{"name": "Moisture", "unit": "%"}], name="Sample C")


def test_an_import_that_is_too_large_is_refused(scene, monkeypatch):
    monkeypatch.setattr(size, "MAX_RESULTS", 5)
    assert "at most 5 results" in post(scene, **one_table()).text


def test_a_point_too_many_is_refused_but_a_stored_round_may_stay_as_large(scene, monkeypatch):
    monkeypatch.setattr(size, "MAX_RESULTS", 1)
    point = {"quantity": "Temperature", "nominal": Decimal(20), "unit": "°C"}
    with pytest.raises(ValidationError, match="at most 1 results"):
        save_item(scene.staff, None, [point], name="Thermometer")
    assert not size.growth_faults(scene.round, len(scene.points))
