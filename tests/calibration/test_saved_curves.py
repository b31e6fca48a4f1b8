import json
import math
from datetime import date

import msgspec
import numpy as np
import pytest
from django.core.exceptions import ValidationError

from accounts.curve_copies import SavedCurve, StoredEquation
from accounts.saved_curves import copy_of, standing_of, usable_curves
from calibration import actions
from metrology import curves
from tests.calibration.saved import points
from tests.cast import Person

X = [-40, -10, 5, 20, 45, 70, 100]


def calibrate(lab, saved, day, *pairs, **given):
    given = {"points": points(*pairs), "equation": "linear", **given}
    return actions.create_calibration(lab.user, saved.instrument, str(day.year), day, **given)


def state(lab, copy):
    return standing_of(lab.organisation, [copy])[0].state


@pytest.mark.parametrize("u_y", [None, [0.1] * 7])
@pytest.mark.parametrize(
    "shape",
    [
        curves.Polynomial(3),
        curves.Polynomial(1, through_origin=True),
        curves.CallendarVanDusen(),
        curves.SteinhartHart(),
    ],
)
def test_a_stored_equation_predicts_as_its_curve_does(shape, u_y):
    y = 100 * np.exp(-np.array(X) / 300) + [0.1, 0, -0.1, 0.1, 0, 0.1, -0.1]
    curve = curves.fit_curve(curves.Points(X, y, u_y=u_y), shape)
    text = msgspec.json.encode(StoredEquation.of(curve.equation))
    opened = msgspec.json.decode(text, type=StoredEquation).opened()
    assert vars(curves.predict(opened, 90, 3)) == pytest.approx(vars(curves.predict(curve, 90, 3)))


def test_a_copy_gives_value_terms_and_drift_without_the_database(
    lab, saved, django_assert_num_queries
):
    # The same line as `saved`, y = 1/30 + 2x, but 0.2 mV higher four years earlier.
    calibrate(lab, saved, date(2021, 3, 1), "0 0.3", "1 2.1", "2 4.3")
    stored = json.dumps(msgspec.to_builtins(copy_of(lab.user, lab.organisation, saved.id)))
    with django_assert_num_queries(0):
        copy = msgspec.json.decode(stored, type=SavedCurve)
        found = copy.at(2 + 1 / 30, date(2029, 3, 1))
        corrected = copy.at(2 + 1 / 30, date(2029, 3, 1), corrects_drift=True)
    s = math.sqrt(0.08 / 3)
    u_moved = math.sqrt(s**2 / 4 * (2 / 3 + 0.1**2 / 2) + 2 * 0.02**2)
    assert (found.value, found.drift, corrected.value) == pytest.approx((1, 0.1, 1.1))
    assert {term.key: term.u for term in found.terms} == pytest.approx(
        {
            "curve": s * math.sqrt(4 / 3) / 2,
            "reference": 0.02,
            "resolution": 0.005 / math.sqrt(12),
            "drift": math.hypot(0.1, u_moved),
        },
        rel=2e-3,
    )
    assert found.terms[0].dof == 1
    assert corrected.terms[-1].u == pytest.approx(u_moved, rel=2e-3)


def test_a_copy_says_what_became_of_its_calibration(lab, saved):
    copy = copy_of(lab.user, lab.organisation, saved.id)
    assert "drift is not known" in copy.at(2, date(2026, 1, 1)).warnings[-1]
    actions.change_calibration(lab.user, saved, title="Renamed", customer="Kitchen")
    assert state(lab, copy) == "current"
    calibrate(lab, saved, date(2021, 3, 1), "0 0.3", "1 2.1", "2 4.3")
    assert state(lab, copy) == "changed"
    copy = copy_of(lab.user, lab.organisation, saved.id)
    actions.change_calibration(lab.user, saved, equation="linear-inverse")
    assert state(lab, copy) == "changed"
    later = calibrate(lab, saved, date(2026, 3, 1), "0 0.2", "1 2.1", "2 4.3")
    [standing] = standing_of(lab.organisation, [copy])
    assert (standing.state, standing.successor) == ("recalibrated", later.id)
    saved.delete()
    assert state(lab, copy) == "deleted"


def test_only_members_find_curves_and_only_those_with_an_equation(lab, saved):
    unchosen = calibrate(lab, saved, date(2021, 3, 1), "0 0.3", "1 2.1", "2 4.3", equation="")
    other = Person("rival", "Elsewhere")
    assert [each.id for each in usable_curves(lab.user, lab.organisation)] == [saved.id]
    assert usable_curves(other.user, lab.organisation) == []
    for who, wanted in [(lab, unchosen), (other, saved)]:
        with pytest.raises(ValidationError):
            copy_of(who.user, who.organisation, wanted.id)
