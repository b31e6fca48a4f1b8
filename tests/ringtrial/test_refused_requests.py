"""Requests that Django refuses before any view has read them."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from accounts.tokens import issue_token
from calibration.models import Calibration
from calibration.record import MAX_ROWS, UNCERTAINTIES
from tests.calibration.saved import save_curve
from tests.cast import Person

PAST_A_LIMIT = {
    "more than 2.5 MB of text": lambda: {"pasted": "1" * 3 * 2**20},
    "more than 10000 fields": lambda: {"x": ["1"] * 10_001},
    "more than 100 files": lambda: {"file": [SimpleUploadedFile("a", b"1") for _ in range(101)]},
}


@pytest.fixture
def lab(db):
    lab = Person("technician", "Thermometry")
    lab.instrument = save_curve(lab.user, lab.organisation, "Probe").instrument
    lab.address = reverse("calibration:new-calibration", args=[lab.instrument.id])
    return lab


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_a_form_past_a_limit_is_told_which_and_how_to_go_on(lab, limit):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(lab.user)
    browser.get(lab.address)
    page = browser.post(lab.address, PAST_A_LIMIT[limit]())
    assert page.status_code == 400
    assert limit in page.text and "Go back to recover what you typed" in page.text


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_the_api_names_the_limit_in_json(lab, limit):
    headers = {"Authorization": f"Bearer {issue_token(lab.user, 'script')}"}
    address = f"/api/v1/instruments/{lab.instrument.id}/curves/upload/"
    answer = Client().post(address, PAST_A_LIMIT[limit](), headers=headers)
    assert answer.status_code == 400
    assert limit in answer.json()["detail"]


def test_the_largest_grid_is_within_the_limits(lab):
    numbers = [str(n) for n in range(MAX_ROWS)]
    empty = dict.fromkeys(["y2", "y3", "y4", "y5", *UNCERTAINTIES, "left_out"], [""] * MAX_ROWS)
    form = {"title": "Large", "date": "2025-03-01", "degree": 2, "x": numbers, "y": numbers}
    assert lab.client.post(lab.address, form | empty).status_code == 302
    assert len(Calibration.objects.get(title="Large").record().points) == MAX_ROWS


def test_a_wrong_host_is_told_of_the_setting(client):
    page = client.get("/", headers={"Host": "elsewhere.example.org"})
    assert page.status_code == 400 and "RINGTRIAL_SITE_URL" in page.text
    answer = client.get("/api/v1/me/", headers={"Host": "elsewhere.example.org"})
    assert "RINGTRIAL_SITE_URL" in answer.json()["detail"]
