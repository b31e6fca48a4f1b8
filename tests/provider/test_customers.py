import random
import re
from html import unescape
from importlib import import_module
from io import BytesIO
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection
from django.urls import reverse

from documents.problems import Refused
from documents.tables import read_book, read_pasted
from ilc.enrolment.actions import apply_to_round
from ilc.models.customers import Customer
from provider.access import ProviderAccess
from provider.customers.actions import described, remove_customer, save_customer
from provider.customers.importing import counts, import_customers
from provider.customers.listing import customers_of, invitee_of
from provider.customers.reading import read_customers
from tests.api.caller import Caller
from tests.cast import Person

TABLE = """Company;Customer no;Country;Street;Postcode;City;Contact;E-mail;Notes
Mätverket AB;007;Sweden;1 Road;111 22;Borås;Quality desk;Desk@matverket.example;mass
Mätverket AB;007;;;;;Accounts;pay@matverket.example;
Delta Laboratory;;DE;;;;;office@delta.example;humidity
Delta Laboratory;;NO;;;;;;humidity
"""


def access_of(person):
    return ProviderAccess(person.user, person.organisation)


def imported(person, text):
    rows = read_customers(read_book(text.encode(), "customers.csv"))[0]
    return tuple(counts(import_customers(access_of(person), rows)).values())


def url(person, route, *args):
    return reverse(f"provider:{route}", args=[person.organisation.id, *args])


def names(person, find=""):
    return [each.name for each in customers_of(person.organisation, find)]


@pytest.fixture
def owner(db):
    return Person("owner", "Second Provider", True)


def test_a_table_is_shown_before_it_is_saved_and_a_second_import_changes_nothing(owner):
    page = owner.client.post(url(owner, "import-customers"), {"pasted": TABLE}).text
    assert "To add: 3" in page and not names(owner)
    checked = unescape(re.search(r'name="checked" value="([^"]+)"', page)[1])
    owner.client.post(url(owner, "import-customers"), {"checked": checked})
    customer = owner.organisation.customers.get(number="007")
    assert (customer.country, customer.address) == ("SE", "1 Road\n111 22 Borås")
    assert [each.name for each in customer.contacts.all()] == ["Quality desk", "Accounts"]
    assert imported(owner, TABLE) == (0, 0, 3) and owner.organisation.events.count() == 1
    exported = BytesIO(owner.client.get(url(owner, "customers-workbook")).getvalue())
    exported.name = "customers.xlsx"
    caller = Caller(owner.user, f"organisations/{owner.organisation.id}/")
    again = caller.upload("customers/import/", file=exported)
    assert (again["added"], again["changed"], again["unchanged"]) == (0, 0, 3)


def test_an_import_renames_by_number_and_empties_nothing(owner):
    imported(owner, TABLE)
    assert imported(owner, "Customer;Customer number;Note\nNew Name;007;\n") == (0, 1, 0)
    customer = owner.organisation.customers.get(name="New Name")
    assert (customer.note, customer.contacts.count()) == ("mass", 2)


@pytest.mark.parametrize(
    ("table", "told"),
    [
        ("Customer;Country\nA;Atlantis", "B2: “Atlantis” is not a country"),
        ("Customer;E-mail\nA;a@b.example c@d.example", "B2: .* not one e-mail"),
        ("Customer;E-mail\nA;\n;a@b.example", "A3: The customer's name is missing"),
        ("Customer;Customer number\nA;1\nB;1", "A3: .* cell A2 again, but with another name"),
        ("Customer;Note\nNew;x\nDelta Laboratory;x", "A3: Several of your customers"),
        ("Customer;Note\n" + "A;x\n" * 5001, "at most 5000"),
        ("Whose;E-mail\nA;a@b.example", "lacks a column: “customer”"),
    ],
    ids=range(7),
)
def test_a_doubtful_table_is_refused_whole_and_by_cell(owner, table, told):
    imported(owner, TABLE)
    with pytest.raises((Refused, ValidationError), match=told):
        imported(owner, table)
    assert len(names(owner)) == 3


def test_any_table_that_is_taken_changes_nothing_when_it_comes_again(owner):
    lot, taken = random.Random(18), 0
    choices = [["Å lab", "a-lab", "B", "C"], ["", "", "1", "2"], ["", "SE", "NO"], ["", "X", "Y"]]
    choices += [["", "a@a.example", "b@b.example"], ["", "11"]]
    for _ in range(60):
        owner.organisation.customers.all().delete()
        rows = ["\t".join(map(lot.choice, choices)) for _ in range(lot.randint(1, 4))]
        text = "\n".join(["Customer\tCustomer number\tCountry\tContact\tE-mail\tPhone", *rows])
        read = read_customers(read_pasted(text))[0]
        try:
            import_customers(access_of(owner), read)
        except ValidationError:
            continue
        before, taken = list(map(described, owner.organisation.customers.all())), taken + 1
        import_customers(access_of(owner), read)
        assert list(map(described, owner.organisation.customers.all())) == before, text
    assert taken > 30


def test_search_ignores_case_and_accents_and_reaches_contacts_and_notes(owner):
    imported(owner, TABLE)
    for find in ("MATVERKET", "boras mass", "pay@matverket", "sweden"):
        assert names(owner, find) == ["Mätverket AB"]
    assert names(owner, "humidity norway") == ["Delta Laboratory"] and not names(owner, "%")


def test_an_applicant_becomes_a_customer_or_is_taken_for_the_one_that_is_listed(scene):
    organiser = scene.organiser
    assert names(organiser) == ["Alpha Laboratory", "Beta Laboratory", "Gamma Laboratory"]
    imported(organiser, "Customer;E-mail\nDelta Lab;delta@example.org\nEta-Lab;boss@eta.example")
    delta, eta = Person("delta", "Delta Laboratory"), Person("eta", "ETA lab")
    for person in (delta, eta):
        apply_to_round(person.user, scene.round, person.organisation)
    assert imported(organiser, "Customer;E-mail\nAlpha Ltd;alpha@example.org") == (0, 0, 1)
    assert len(names(organiser)) == 5
    customer = Customer.objects.get(laboratory=eta.organisation)
    assert invitee_of(customer).email == "boss@eta.example"
    assert "H-1" in organiser.client.get(url(organiser, "customer", customer.id)).text
    with pytest.raises(ValidationError, match="so it stays"):
        remove_customer(access_of(organiser), customer)
    organiser.client.post(url(organiser, "separate-customer", customer.id))
    organiser.client.post(url(organiser, "remove-customer", customer.id))
    assert names(organiser, "etalab") == ["Beta Laboratory", "ETA lab"]


def test_a_provider_learns_nothing_of_accounts_or_of_another_providers_customers(scene, owner):
    def seen(name, email):
        customer = save_customer(access_of(owner), None, [{"email": email}], name=name)
        caller = Caller(owner.user, f"organisations/{owner.organisation.id}/customers/")
        page = owner.client.get(url(owner, "customer", customer.id)).text
        text = f"{page} {caller.get(f'{customer.id}/')} {caller.get(f'{customer.id}/rounds/')}"
        text = re.sub(r'csrfmiddlewaretoken" value="\w+', "", text)
        return text.replace(str(customer.id), "").replace(name, "").replace(email, "")

    assert seen("Alpha Laboratory", "alpha@example.org") == seen("Nobody", "nobody@example.org")
    foreign = scene.organiser.organisation.customers.first()
    assert owner.client.get(url(owner, "customer", foreign.id)).status_code == 404
    own = owner.organisation.customers.first()
    for sender, customer in [(owner, own), (scene.organiser, own)]:
        sent = {"round": scene.round.id, "customer": customer.id, "confirmed": 1}
        sender.client.post(url(sender, "invite-customers"), sent)
    assert not scene.round.invitations.filter(role="participant").exists()


def test_inviting_asks_first_and_passes_over_those_who_need_or_can_get_no_invitation(scene):
    organiser, sent = scene.organiser, scene.round.invitations.filter(role="participant")
    imported(organiser, TABLE)
    asked = {"round": scene.round.id, "all": 1}
    page = organiser.client.post(url(organiser, "invite-customers"), asked).text
    assert "Send 2 invitations" in page and page.count("joined already") == 3 and not sent.all()
    for _ in range(2):
        organiser.client.post(url(organiser, "invite-customers"), asked | {"confirmed": 1})
    assert sorted(e.email for e in sent.all()) == ["desk@matverket.example", "office@delta.example"]


def test_the_form_saves_contacts_in_order_and_refuses_a_second_customer_of_one_name(owner):
    sent = {"name": "Zeta", "contacts-TOTAL_FORMS": 3, "contacts-INITIAL_FORMS": 0}
    sent |= {"contacts-0-name": "Desk", "contacts-2-email": "Z@zeta.example"}
    owner.client.post(url(owner, "new-customer"), sent)
    again = owner.client.post(url(owner, "new-customer"), sent | {"name": "ZETA"})
    assert "You have a customer of this name" in again.text
    customer = owner.organisation.customers.get()
    assert described(customer)["Contacts"] == "Desk; z@zeta.example"
    sent |= {"contacts-INITIAL_FORMS": 2, "contacts-0-name": "", "is_former": "on"}
    owner.client.post(url(owner, "edit-customer", customer.id), sent)
    assert described(customer)["Contacts"] == "z@zeta.example" and not names(owner)


def test_an_upgrade_lists_the_laboratories_that_had_joined_before(scene):
    Customer.objects.all().delete()
    migration = import_module("ilc.migrations.0025_customers_and_visits")
    migration.list_earlier_laboratories(apps, SimpleNamespace(connection=connection))
    assert names(scene.organiser, "sweden beta@example") == ["Beta Laboratory"]
    assert len(names(scene.organiser)) == 3
