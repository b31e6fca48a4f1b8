import pytest
from django.urls import reverse

from ilc.rounds.audit.checking import check_chain
from provider.access import provider_access
from provider.audit.trail import record
from provider.models.audit import ProviderAction, ProviderEvent
from tests.cast import Person

pytestmark = pytest.mark.django_db


@pytest.fixture
def access():
    person = Person("manager", "Simulated Provider", is_provider=True)
    return provider_access(person.user, person.organisation.id)


def write(access, *subjects):
    for subject in subjects:
        with access.changing():
            record(access, ProviderAction.RETRACTED, subject, {"Value": 1}, {"Value": 2})


def test_an_empty_trail_holds_and_has_no_head(access):
    chain = check_chain(access.provider)
    assert (chain.holds, chain.events, chain.head) == (True, 0, "")


def test_an_altered_event_is_named(access):
    write(access, "first", "second", "third")
    assert check_chain(access.provider).holds
    ProviderEvent.objects.filter(subject="second").update(subject="forged")
    fault = check_chain(access.provider).fault
    assert fault.startswith("Event 2 ") and fault.endswith("was altered.")


def test_a_deleted_trail_shows(access):
    write(access, "first")
    ProviderEvent.objects.all().delete()
    assert check_chain(access.provider).fault == "The whole trail was deleted."


def test_the_page_lists_the_events_and_the_head(access, client):
    write(access, "<b>first</b>")
    client.force_login(access.user)
    page = client.get(reverse("provider:audit", args=[access.provider.id])).text
    assert "&lt;b&gt;first" in page and check_chain(access.provider).head in page
    assert client.get(reverse("provider:audit-workbook", args=[access.provider.id])).getvalue()
