"""Registering an artefact in stock, and keeping its calibrations, on the pages and in the API."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from ilc.rounds.audit.checking import check_chain
from provider.stock.artefacts import remove_artefact, save_artefact
from tests.api.caller import Caller
from tests.certificates import printed_pdf
from tests.documents.samples import picture
from tests.provider.stocked import DUE, POINT, Stocked


@pytest.fixture
def stocked(db):
    return Stocked()


def entered(stocked, **changes):
    cells = {
        f"{name}_{stocked.point}": x for name, x in {"value": "3,6", "U": "0,5", "k": 2}.items()
    }
    details = {"date": "2020-03-01", "laboratory": "Institute", "certificate": "K-9"}
    form = cells | details | {"next_due": "2024-03-01"} | changes
    return stocked.organiser.client.post(stocked.url("calibrate-stock", stocked.gauge.id), form)


def test_an_artefact_with_values_and_conditions_is_registered(stocked):
    form = {"name": "<b>Resistor</b>", "measurands-TOTAL_FORMS": 1, "measurands-INITIAL_FORMS": 0}
    form |= {"conditions": "Current", "conditions_drawn": "Current"}
    url = stocked.url("new-stock") + "?results=values"
    page = stocked.organiser.client.post(url, form | {"columns": ""}).text
    (condition,) = {x.split('"')[0] for x in page.split('name="measurands-0-')[1:]} - {
        *["id", "name", "unit", "drift_limit"]
    }
    cells = {"name": "Resistance", "unit": "Ω", condition: "1 mA", "drift_limit": "0,002"}
    form |= {f"measurands-0-{name}": text for name, text in cells.items()}
    page = stocked.organiser.client.post(url, form, follow=True).text
    assert "&lt;b&gt;Resistor" in page and "<b>Resistor" not in page
    point = stocked.organiser.organisation.stock.get(reports_errors=False).points.get()
    assert "1 mA" in str(point) and str(point.drift_limit) == "0.002"
    assert "has this name" in stocked.organiser.client.post(url, form).text


def test_the_page_gives_the_drift_by_hand_and_says_that_it_is_overdue(stocked):
    page = stocked.page()
    # The slope is 0.2 in a year, and its U is 4.303·√(0.9/80) = 0.456.
    assert "0.20" in page and "0.46" in page and "Overdue" in page and "data:image/svg" in page
    assert stocked.organiser.client.get(stocked.url("stock-workbook", stocked.gauge.id)).getvalue()


def test_a_calibration_is_typed_with_its_certificate_and_not_twice(stocked):
    pdf = printed_pdf()
    assert entered(stocked, scan=SimpleUploadedFile("k9.pdf", pdf)).status_code == 302
    url = stocked.url("stock-certificate", stocked.gauge.calibrations.last().id)
    assert stocked.organiser.client.get(url).getvalue() == pdf
    assert "of this date already" in entered(stocked).text
    assert check_chain(stocked.organiser.organisation).holds


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"date": timezone.localdate() + timedelta(365)}, "future"),
        (
            {"date": "2020-07-01", "next_due": DUE},
            "after the last calibration, which is of 2020-07",
        ),
    ],
)
def test_a_mistaken_date_is_refused_and_nothing_typed_is_lost(stocked, changes, message):
    page = entered(stocked, **changes).text
    assert message in page and 'value="3,6"' in page
    assert stocked.gauge.calibrations.count() == 4


def test_a_file_fills_the_grid_in_the_points_unit(stocked):
    table = b"Nominal value [kPa];Error [kPa];U [kPa];k\n100;0,0036;0,0005;2\n"
    page = entered(stocked, fill="1", file=SimpleUploadedFile("k9.csv", table)).text
    assert 'value="3.6"' in page and 'value="0.5"' in page and 'value="K-9"' in page
    assert stocked.gauge.calibrations.count() == 4


def test_a_calibrated_point_keeps_its_definition_and_its_artefact_stays(stocked):
    row = POINT | {"id": stocked.gauge.points.get().id, "error_unit": "kPa"}
    with pytest.raises(ValidationError, match="has been calibrated"):
        save_artefact(stocked.access, stocked.gauge, [row])
    with pytest.raises(ValidationError, match="Retire it"):
        remove_artefact(stocked.access, stocked.gauge)


def test_a_script_keeps_the_stock(stocked):
    caller = Caller(stocked.organiser.user, f"organisations/{stocked.organiser.organisation.id}/")
    point = {"quantity": "Mass", "nominal": 1, "unit": "kg", "error_unit": "mg", "drift_limit": 1}
    weight = caller.post("stock/", {"name": "Weight", "points": [point]})
    own = f"stock/{weight['id']}/"
    result = {"point": weight["points"][0]["id"], "value": "0.0020", "U": "0.0004", "unit": "g"}
    body = {
        "date": "2020-01-01",
        "laboratory": "Institute",
        "certificate": "M",
        "results": [result],
    }
    first = caller.post(own + "calibrations/", body | {"next_due": "2022-01-01"})
    assert first["results"][0]["value"] == "2.0"
    assert "reason" in caller.refused(
        "POST", own + "calibrations/", body | {"replaces": first["id"]}
    )
    later = body | {"date": "2024-01-01", "results": [result | {"value": "0.004"}]}
    later = caller.post(own + "calibrations/", later | {"next_due": "2026-01-01"})
    assert caller.get(own)["state"]["drifts"][0]["drift"] == 0.5
    caller.post(f"stock/calibrations/{later['id']}/take-back/", {"reason": "Another weight's."})
    assert caller.get(own)["next_due"] == "2022-01-01"
    photo = caller.upload(own + "photos/", photo=SimpleUploadedFile("a.png", picture()))
    assert caller.client.get(f"/api/v1/{caller.base}stock/photos/{photo['id']}/").getvalue()
    round = stocked.plan(circulation_start=date(2021, 1, 1), circulation_end=date(2022, 1, 2))
    caller.post(own + "rounds/", {"round": str(round.id)})
    assert "runs past 2022-01-01" in caller.get(own)["state"]["rounds"][0]["cautions"][0]
    assert caller.patch(own, {"is_retired": True})["points"] == weight["points"]
    assert [each["name"] for each in caller.all("stock/")] == ["Gauge", "Weight"]


def test_no_page_asks_more_of_the_database_for_a_larger_stock(stocked):
    def counts():
        found = []
        for url in (stocked.url("stock"), stocked.gauge.get_absolute_url(), *of_round):
            with CaptureQueriesContext(connection) as queries:
                assert stocked.organiser.client.get(url).status_code == 200
            found.append(len(queries))
        return found

    round = stocked.plan()
    of_round = [f"/rounds/{round.id}/plan/{page}" for page in ("", "stock/")]
    counts()
    few = counts()
    stocked.plan("P-2")
    stocked.calibrate(date(2020, 3, 1), "4")
    save_artefact(stocked.access, None, [POINT], name="Another")
    assert counts() == few
