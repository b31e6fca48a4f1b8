"""Typed coefficients, conformity, copies, and what a record must keep."""

import json
import random
import re
from datetime import date
from decimal import Decimal
from html import unescape

import pytest
from django.utils.html import strip_tags
from msgspec import structs
from pytest import approx
from scipy import stats

from accounts.editions import actions as editions
from accounts.saved_curves import copy_of, standing_of
from calibration import actions
from calibration.comparison import Comparison
from calibration.document import calibration_document
from calibration.drift import drift_of
from calibration.models import Calibration
from ringtrial.cli import main
from tests.api.caller import Caller
from tests.calibration.saved import FIGURES, points
from tests.calibration.test_pages import at
from tests.cast import Person

PT100 = {"R0": "100.02", "A": "3,9083e-3", "B": "-5.775e-7", "C": "-4.183e-12"}
FORM = {"title": "Typed", "date": "2025-06-01", "low": "-80", "high": "420", "U": "0.05", "k": "2"}
ABOUT = {"title": "Api", "date": "2025-06-01"}


def instrument_in(lab, y_unit, **figures):
    figures = structs.replace(FIGURES, y_unit=y_unit, **figures)
    return actions.create_instrument(lab.user, lab.organisation, "Sensor", figures)


def words(answer):
    return " ".join(unescape(strip_tags(answer.text.replace("<t", " <t"))).split())


def typed(lab, sensor, **changes):
    address = at("new-certificate", sensor)
    return words(lab.client.post(address, FORM | PT100 | changes, follow=True))


def test_typed_coefficients_convert_both_ways_on_the_pages_and_in_a_copy(lab):
    page = typed(lab, instrument_in(lab, "Ω"), customer="Dairy", number="K-17", issuer="Institute")
    saved = Calibration.objects.get()
    assert "Customer Dairy" in page and "K-17" in page and "Take care" not in page
    R = 100.02 * 1.385055
    assert "138.533" in lab.client.post(at("values", saved), {"values": "100\nhot"}).text
    asked = {"readings": f"{R:.8f}", "p": 1, "download": "json"}
    [found] = json.loads(lab.client.post(at("readings", saved), asked).getvalue())["readings"]
    u = (0.025**2 + (0.01 / (100.02 * 3.7928e-3)) ** 2 / 12) ** 0.5
    assert (found["x"], found["budget"]["u"]) == approx((100, u))
    copied = copy_of(lab.user, lab.organisation, saved.id).at(R)
    assert (copied.value, sum(term.u**2 for term in copied.terms)) == approx((100, u**2))
    for name in ("edit-calibration", "pdf", "workbook", "json"):
        assert lab.client.get(at(name, saved)).status_code == 200
    lab.client.post(at("edit-calibration", saved), FORM | PT100 | {"U": "0.10"})
    assert Decimal("0.10") == Calibration.objects.get().record().certificate.U


@pytest.mark.parametrize(
    ("slip", "told", "is_saved"),
    [
        ({"C": ""}, "C is needed", False),
        ({"high": "-90"}, "must end above", False),
        ({"low": "-300"}, "absolute zero", False),
        ({"B": "-5.775e-4"}, "turns inside", False),
        ({"A": "3.9083"}, "resistance below zero", False),
        ({"date": "2999-01-01"}, "must lie between", False),
        ({"limit": "0.1"}, "Choose a rule", False),
        ({"rule": "simple"}, "needs a tolerance", False),
        ({"rule": "simple", "limit": "1"}, "nominal R0", False),
        ({"B": "5.775e-7"}, "Check its sign", True),
    ],
)
def test_a_slip_in_a_certificate_is_named(lab, slip, told, is_saved):
    assert told in typed(lab, instrument_in(lab, "Ω"), **slip)
    assert Calibration.objects.exists() is is_saved


def test_a_pt100_is_judged_against_the_standard_curve(lab):
    rule = {"limit": "0.15", "percent": "0.2", "rule": "simple", "nominal_R0": "100"}
    page = typed(lab, instrument_in(lab, "Ω"), **rule)
    assert "±(0.15 °C + 0.2 % of the value)" in page and "Conforms at all" in page
    found = Caller(lab.user).get(f"curves/{Calibration.objects.get().id}/")["conformity"]
    [row] = [each for each in found["readings"] if each["reading"] == 100]
    assert row["error"] == approx(0.02 / 0.39083, rel=1e-3)


@pytest.mark.parametrize(
    ("tolerance", "decision"),
    [
        ({"limit": "0.30", "rule": "simple"}, "pass"),
        ({"limit": "0.35", "rule": "guard-band"}, "guard-band"),
        ({"limit": "0.35", "rule": "guard-band", "guard": "0.25"}, "pass"),
        ({"limit": "0.29", "rule": "simple"}, "fail"),
    ],
)
def test_the_rule_decides_and_the_probability_does_not_depend_on_it(lab, tolerance, decision):
    api, sensor = Caller(lab.user), instrument_in(lab, "°C", resolution=Decimal(0))
    given = {"equation": "polynomial", "coefficients": {"c0": "0.1", "c1": "1.002"}}
    given |= {"low": 0, "high": 100, "U": "0.1", "k": 2}
    body = ABOUT | {"certificate": given, "tolerance": tolerance}
    made = api.post(f"instruments/{sensor.id}/curves/", body)
    end, limit = made["conformity"]["readings"][-1], float(tolerance["limit"])
    assert (end["x"], end["error"], made["conformity"]["decision"]) == (
        approx(100),
        approx(0.3),
        decision,
    )
    assert end["probability"] == approx(stats.norm(0.3, 0.05).cdf(limit))
    curve = f"curves/{made['id']}/"
    [back] = api.post(f"{curve}values/", {"values": [50]})["values"]
    assert (back["reading"], back["u_reading"]) == approx((50.2, 0.05 * 1.002))
    assert api.patch(curve, {"tolerance": None})["conformity"] is None
    for change in (
        {"points": [{"x": 1, "y": 1}]},
        {"certificate": given | {"coefficients": {"A": 1}}},
    ):
        assert list(api.refused("PATCH", curve, change)) == ["certificate"]


def test_a_point_outside_the_tolerance_is_named_though_the_curve_passes(lab):
    rows = [{"x": x, "y": str(x + 0.5 * (x == 5))} for x in range(11)]
    body = ABOUT | {"points": rows, "equation": "linear"}
    body["tolerance"] = {"limit": "0.3", "rule": "simple"}
    made = Caller(lab.user).post(f"instruments/{instrument_in(lab, '°C').id}/curves/", body)
    assert made["conformity"]["decision"] == "pass" and "x = 5" in made["conformity"]["warnings"][0]


def test_a_thermistor_is_typed_but_takes_no_tolerance(lab):
    address = at("new-certificate", instrument_in(lab, "Ω")) + "?equation=steinhart-hart"
    data = FORM | {"a": "1.129148e-3", "b": "2.34125e-4", "c": "8.76741e-8", "high": "100"}
    rule = {"limit": "1", "rule": "simple", "nominal_R0": "100"}
    assert "no standard curve" in lab.client.post(address, data | rule).text
    assert (
        "Steinhart-Hart, from the certificate" in lab.client.post(address, data, follow=True).text
    )


def test_any_certificate_is_refused_or_gives_a_page(lab):
    lot, sensor, saved = random.Random(2), instrument_in(lab, "°C"), 0
    sizes = ["0", "1", "-1", "1e-29", "1e29", "-1e29", "0.3", "1.000000000000001", "-250"]
    for _ in range(40):
        data = {name: lot.choice(sizes) for name in ("c0", "c1", "c2", "U")}
        data["low"], data["high"] = sorted(lot.sample(sizes, 2), key=float)
        data |= {"U": data["U"].lstrip("-"), "limit": lot.choice(sizes[3:5]), "rule": "simple"}
        address = (
            at("new-certificate", sensor) + "?equation=polynomial" + lot.choice(["", "-inverse"])
        )
        answer = lab.client.post(address, FORM | data, follow=True)
        saved += bool(answer.redirect_chain)
        assert answer.status_code == 200
    assert 5 < saved < 40 and lab.client.get(at("instrument", sensor)).status_code == 200


def test_a_tolerance_needs_an_error(lab, saved):
    change = {"tolerance": {"limit": 1, "rule": "simple"}}
    assert list(Caller(lab.user).refused("PATCH", f"curves/{saved.id}/", change)) == ["tolerance"]


def test_an_approved_record_leads_with_its_corrections_and_keeps_the_instruments_name(lab, saved):
    colleague = Person("checker")
    lab.organisation.members.add(colleague.user)
    editions.approve(colleague.user, saved)
    copy = copy_of(lab.user, lab.organisation, saved.id)
    before = calibration_document(saved, Comparison(saved.record()))
    actions.change_instrument(lab.user, saved.instrument, "Renamed", FIGURES)
    saved = Calibration.objects.get()
    assert calibration_document(saved, Comparison(saved.record())) == before
    assert before.sections[0].title == "Correction table"
    for name in ("calibration", "readings", "values"):
        assert "name or figures have changed" in lab.client.get(at(name, saved)).text
    editions.withdraw_approval(colleague.user, saved, "Too soon")
    assert copy.is_approved and standing_of(lab.organisation, [copy])[0].state == "withdrawn"
    actions.change_calibration(lab.user, saved, renew_figures=True)
    assert (saved.instrument_name, saved.is_behind) == ("Renamed", False)


def test_a_copy_counts_only_once_it_has_other_points_and_another_date(lab, saved):
    def counted():
        return len(drift_of(saved.instrument).calibrations)

    actions.change_calibration(lab.user, saved, number="K-1")
    used = copy_of(lab.user, lab.organisation, saved.id)
    copy, same = editions.copy_work(lab.user, saved), saved.record().points
    assert copy.record().number == "" and "same measurement" in drift_of(saved.instrument).notes[0]
    others, later = points("0.5 0.1", "1.5 1.9", "2.5 4.1"), date(2026, 3, 1)
    for change in ({"points": others}, {"points": same, "date": later}):
        actions.change_calibration(lab.user, copy, **change)
        assert (counted(), standing_of(lab.organisation, [used])[0].state) == (0, "current")
    actions.change_calibration(lab.user, copy, points=others)
    actions.create_calibration(
        lab.user, saved.instrument, "Twice", later, points=others, equation="linear"
    )
    assert counted() == 2
    rates = Caller(lab.user).get(f"instruments/{saved.instrument_id}/drift/")["rates"]
    assert [each["rate"] for each in rates] == approx([0.5 * 365.25 / 365] * 3)
    assert "°C/year" in lab.client.get(at("instrument", saved.instrument)).text
    Calibration.objects.get(title="Twice").delete()
    actions.change_calibration(lab.user, copy, adjusted=True)
    assert counted() == 0


@pytest.mark.parametrize("name", ["readings", "values"])
def test_a_download_holds_the_rows_and_the_edition_on_the_screen(lab, saved, name):
    page = lab.client.post(at(name, saved), {name: "1.5\noops", "p": 4})
    address, shown = re.search(
        r'(?s)action="([^"]+)" class="actions mb-4".*?"shown" value="(.*?)"', page.text
    ).groups()
    actions.change_calibration(lab.user, saved, points=points("0 0", "1 5", "2 11"))
    asked = {"shown": shown, name: "3", "download": "json"}
    good, bad = json.loads(lab.client.post(address, asked).getvalue())[name]
    expected = {"x": (1.5 - 1 / 30) / 2, "p": 4} if name == "readings" else {"reading": 3 + 1 / 30}
    assert {key: good[key] for key in expected} == approx(expected) and "oops" in bad["problem"]
    assert "Convert it again" in lab.client.post(at(name, saved), asked, follow=True).text


NOISE = r"10⁻(?:¹[⁰-⁹¹²³]|[²³].)|\d\.\d*(?:0{7}|9{7})|e-[123]\d"


@pytest.mark.parametrize("u", ["", " 0 0.1"])
@pytest.mark.parametrize("offset", [0, Decimal("0.1")])
def test_points_on_an_exact_line_print_no_float_noise(lab, tmp_path, capsys, u, offset):
    sensor = instrument_in(lab, "°C", resolution=Decimal(0), U_ref=Decimal(0))
    pairs = [(n * Decimal("3.3"), n * Decimal("3.3") + offset) for n in range(-3, 4)]
    given = {"points": points(*(f"{x} {y}{u}" for x, y in pairs)), "equation": "polynomial"}
    for year in (2024, 2025):
        saved = actions.create_calibration(lab.user, sensor, "Exact", date(year, 1, 1), **given)
    (file := tmp_path / "a.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in pairs))
    main(["fit", str(file), "--model", "polynomial:2", "--reading", "9.9", "--value", "0"])
    printed = capsys.readouterr().out
    assert re.search(rf"Value +Reading +u\s+0 +{offset} +0\s", printed)
    for text in (
        printed,
        words(lab.client.get(at("calibration", saved))),
        words(lab.client.get(at("instrument", sensor))),
        words(lab.client.post(at("readings", saved), {"readings": f"9.9\n{offset}", "p": 1})),
        words(lab.client.post(at("values", saved), {"values": "0"})),
    ):
        assert not re.findall(f".{{30}}(?:{NOISE})", text)
