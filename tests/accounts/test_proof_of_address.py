import pytest
from django.urls import reverse

from accounts.models import User
from accounts.organisations import invite_member
from tests.cast import Person


@pytest.mark.parametrize("had_server", [True, False])
def test_a_link_from_before_mail_was_set_up_proves_no_address(db, client, settings, had_server):
    manager = Person("manager", "Thermometry")
    settings.HAS_MAIL_SERVER = had_server
    invitation = invite_member(manager.user, manager.organisation, "new@example.org", False)
    settings.HAS_MAIL_SERVER = True
    account = {"name": "New member", "password": "a long enough password"}
    client.post(reverse("accounts:join", args=[invitation.token]), account)
    assert User.objects.get(email="new@example.org").has_unproven_address is not had_server
