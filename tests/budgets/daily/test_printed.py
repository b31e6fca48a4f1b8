"""What the documents lead with, and what they never print."""

import re
from datetime import date
from decimal import Decimal
from random import Random

import pytest
from matplotlib.figure import Figure

from budgets.ewv.actions import create_day, save_settings
from budgets.ewv.day import Row as Run
from budgets.ewv.day import Settings
from budgets.ewv.document import day_document
from budgets.moisture import charts
from budgets.moisture.batch import Row, calculate, id_for
from documents.blocks import Table, walk
from tests.api.caller import Caller
from tests.budgets.ewv.test_site import upload
from tests.budgets.moisture.test_pages import A, at, save

NOISE = re.compile(r"10⁻[¹²³][⁰¹²³⁴-⁹]|\d\.\d{9}|\de[-+]\d")


def cells_of(document):
    tables = [block for block in walk(document.sections) if isinstance(block, Table)]
    texts = [cell.text for table in tables for row in table.rows for cell in row.cells]
    return " | ".join([*texts, *(str(note) for table in tables for note in table.notes)])


@pytest.mark.parametrize("seed", range(3))
def test_days_that_do_not_scatter_print_no_float_noise(lab, seed):
    random = Random(seed)
    for number in (1, 2, 3):
        tare, rows = Decimal("10.1"), []
        for kind, name, content in [("standard", "oven standard", 9800), ("sample", "clay", 99000)]:
            for mass in (Decimal(n) / 10_000 for n in random.sample(range(300, 1500), 8)):
                rows += [Run("tare", water_ug=str(tare))]
                rows += [Run(kind, name, str(mass), water_ug=str(tare + content * mass))]
        rows += [Run("sample", "dry", mass, water_ug=str(tare)) for mass in ("0.1", "0.2", "0.3")]
        saved = create_day(lab.user, lab.organisation, "Exact", date(2025, 3, number), rows)
    printed = cells_of(day_document(saved))
    assert "9.90" in printed and not NOISE.findall(printed), printed


def test_a_dry_mass_equal_to_the_capsules_is_flagged(lab):
    rows = [Row(dry, "43.8445", "46.4741", [dry]) for dry in ("43.84450", "43.8446")]
    samples = calculate(save(lab, rows).batch()).samples
    assert [[flag.code for flag in each.flags] for each in samples] == [["no_residue"], []]


def test_a_sample_comes_in_per_cent_and_leaching_only_when_asked(lab):
    address = at("moisture-sample", save(lab, [A]).id, id_for(A.sample))
    page = lab.client.get(address).text
    assert "(8.58 ± 0.39)\xa0%" in page and "Leachant to add" not in page
    assert "Leachant to add" in lab.client.get(address, {"dry_mass": "0.100"}).text


def test_a_rings_angle_is_its_share_of_a_whole_circle(lab, monkeypatch):
    axes = Figure().add_subplot()
    monkeypatch.setattr(charts, "drawing", lambda draw, **_how: draw(axes))
    charts.onion_chart(calculate(save(lab, [A]).batch()).samples[0].result)
    track, ring = (each.theta2 - each.theta1 for each in axes.patches[:2])
    assert (track, ring) == (360, pytest.approx(360 * 0.0016**2 / 0.00194**2, rel=0.01))


def test_a_day_leads_with_the_chosen_method_and_no_other_stands_in(lab):
    api = Caller(lab.user)
    clay = upload(api)["samples"][0]
    assert clay["reported"] == clay["multi_point"]
    save_settings(lab.user, lab.organisation, Settings(reported="single"))
    address = f"ewv/settings/{lab.organisation.id}/"
    released = {key: value for key, value in api.get(address).items() if key != "reported"}
    assert api.send("PUT", address, released)["reported"] == "single"
    page = lab.client.get(at("ewv-day", upload(api)["id"])).text
    lead = page[page.index("To report. Single point") : page.index("</table>")]
    assert "0.6321" in lead and "budget is not complete" in lead and "0.629" not in lead
