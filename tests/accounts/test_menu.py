import pytest
from django.urls import reverse

from accounts.models import Membership
from tests.cast import Person

pytestmark = pytest.mark.django_db


def test_hidden_tools_leave_the_menus_but_still_open():
    manager = Person("manager", "Simulated Provider", is_provider=True)
    client, id = manager.client, manager.organisation.id
    programme = reverse("provider:programme", args=[id])
    hidden = [reverse("budgets:ewv"), reverse("provider:stock", args=[id])]
    assert all(f'"{each}"' in client.get(programme).text for each in hidden)
    client.post(reverse("accounts:tools", args=[id]), {"tools": ["budgets", "orders"]})
    page = client.get(programme).text
    assert "Uncertainty budgets" in page and not any(f'"{each}"' in page for each in hidden)
    assert [client.get(each).status_code for each in hidden] == [200, 200]


def test_a_tool_stays_for_someone_whose_other_organisation_uses_it():
    manager = Person("manager", "Simulated Provider", is_provider=True)
    analyst = Person("analyst", "Simulated Laboratory")
    Membership.objects.create(organisation=manager.organisation, user=analyst.user)
    manager.client.post(reverse("accounts:tools", args=[manager.organisation.id]), {})
    assert "Calibration curves" not in manager.client.get("/").text
    assert "Calibration curves" in analyst.client.get("/").text


def test_each_tool_has_a_line_of_its_own_under_the_legend():
    manager = Person("manager", "Simulated Provider", is_provider=True)
    page = manager.client.get(reverse("accounts:organisation", args=[manager.organisation.id])).text
    assert page.count('<div class="form-check"><input type="checkbox" name="tools"') == 9
    assert "Tools in use</legend>" in page
