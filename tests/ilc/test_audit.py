import hashlib
import json
import re
from datetime import datetime, timedelta
from io import BytesIO
from uuid import UUID

import openpyxl
import pytest
from django.db import IntegrityError

from ilc.core.audit_hash import HASHED, START, event_hash
from ilc.models.audit import Action, AuditEvent, AuditHead
from ilc.planning.actions import create_round
from ilc.rounds.audit import views
from ilc.rounds.audit.checking import check_chain
from ilc.rounds.audit.trail import record
from tests.api.caller import Caller
from tests.cast import Person


class Trail:
    """A round of six events, with room between their ids."""

    def __init__(self):
        self.person = Person("organiser", "First Provider", is_provider=True)
        self.round = self.plan("A-1")
        other = self.plan("A-2")
        for n in range(2, 7):
            record(self.person.on(other), Action.TEXTS_SAVED)
            self.write(f'Text "{n}"\n±0.20 µg 😀')
        self.events = [None, *self.round.events.reverse()]
        other.delete()
        self.url = f"/rounds/{self.round.id}/audit/"

    def plan(self, identifier):
        whose = self.person.user, self.person.organisation
        return create_round(*whose, title="Simulated", identifier=identifier)

    def write(self, text):
        record(self.person.on(self.round), Action.TEXTS_SAVED, text, after={"Summary": text})

    def row(self, number):
        return AuditEvent.objects.filter(id=self.events[number].id)

    def rewrite(self, number, **fields):
        """Change an event as someone would who knows how it is hashed."""
        self.row(number).update(**fields)
        sha256 = event_hash(*self.row(number).values_list(*HASHED).get())
        self.row(number).update(sha256=sha256)
        return sha256

    def insert_after(self, number, is_copy=False):
        event = self.row(number).get()
        event.id += 1
        if not is_copy:
            event.previous, event.subject = event.sha256, "Forged"
            event.sha256 = event_hash(*(getattr(event, name) for name in HASHED))
        AuditEvent.objects.bulk_create([event])

    def page(self, **query):
        return self.person.client.get(self.url, query).text


@pytest.fixture
def trail(db):
    return Trail()


def test_the_hash_is_that_of_the_documented_text():
    text = (
        f'["ringtrial-audit-1","{"0" * 64}","00000000-0000-0000-0000-000000000001",'
        '"2027-03-01T09:00:00.000000Z","00000000-0000-0000-0000-000000000002",'
        '"Å (a@example.org)","submitted","\\"7\\"\\n",[{"after":"0.20","before":"","field":"U"}]]'
    )
    at = datetime.fromisoformat("2027-03-01T10:00+01:00")
    changes = [{"field": "U", "before": "", "after": "0.20"}]
    told = "Å (a@example.org)", "submitted", '"7"\n', changes
    found = event_hash(START, UUID(int=1), at, UUID(int=2), *told)
    assert found == hashlib.sha256(text.encode()).hexdigest()


def test_a_script_can_recompute_the_head_from_the_api(trail):
    caller = Caller(trail.person.user, f"rounds/{trail.round.id}/")
    head = "0" * 64
    for event in caller.all("audit/"):
        at = f"{datetime.fromisoformat(event['at']):%Y-%m-%dT%H:%M:%S.%fZ}"
        rest = [event[key] for key in ("actor_id", "actor", "action", "subject", "changes")]
        fields = ["ringtrial-audit-1", head, str(trail.round.id), at, *rest]
        text = json.dumps(fields, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
        head = hashlib.sha256(text.encode()).hexdigest()
    assert caller.get("audit/chain/") == {"holds": True, "events": 6, "head": head, "fault": ""}


def _later(trail):
    trail.row(3).update(at=trail.events[3].at + timedelta(microseconds=1))


TAMPERING = {
    "subject": (lambda t: t.row(3).update(subject="Other"), "Event 3 .* was altered"),
    "changes": (lambda t: t.row(6).update(changes=[]), "Event 6 .* was altered"),
    "name": (lambda t: t.row(1).update(actor_name="Other"), "Event 1 .* was altered"),
    "actor": (lambda t: t.row(2).update(actor=Person("other").user), "Event 2 .* was altered"),
    "action": (lambda t: t.row(2).update(action="invited"), "Event 2 .* was altered"),
    "time": (_later, "Event 3 .* was altered"),
    "hash": (lambda t: t.row(3).update(sha256="f" * 64), "Event 3 .* was altered"),
    "rehashed": (lambda t: t.rewrite(3, subject="Other"), "Event 3 .* was altered"),
    "last rehashed": (lambda t: t.rewrite(6, subject="Other"), "Event 6 .* is not the last"),
    "first removed": (lambda t: t.row(1).delete(), "Event 1 .* that was removed"),
    "removed": (lambda t: t.row(4).delete(), "Event 4 .* that was removed"),
    "inserted": (lambda t: t.insert_after(3), "Event 4 .* was inserted"),
    "copied": (lambda t: t.insert_after(3, is_copy=True), "Event 4 .* was inserted"),
    "appended": (lambda t: t.insert_after(6), "Event 7 .* was inserted"),
    "moved": (lambda t: t.row(5).update(id=t.events[2].id + 1), "Event 3 .* is out of order"),
    "cut off": (lambda t: t.row(6).delete(), "cut off: 5 of 6"),
    "head deleted": (lambda t: AuditHead.objects.all().delete(), "where the trail ends"),
    "all deleted": (lambda t: t.round.events.all().delete(), "whole trail"),
}


@pytest.mark.parametrize(("tamper", "fault"), TAMPERING.values(), ids=TAMPERING)
def test_the_first_event_that_was_tampered_with_is_named(trail, tamper, fault):
    tamper(trail)
    chain = check_chain(trail.round)
    assert re.search(fault, chain.fault), chain.fault
    assert not chain.head
    assert "The trail is broken" in trail.page()


def test_a_later_event_does_not_heal_a_cut_off_end(trail):
    trail.row(6).delete()
    trail.write("Later")
    assert "that was removed" in check_chain(trail.round).fault


def test_only_a_filed_hash_shows_a_chain_that_was_made_anew(trail):
    filed = check_chain(trail.round).head
    head = trail.rewrite(6, previous=trail.rewrite(5, subject="Other"))
    AuditHead.objects.update(sha256=head)
    chain = check_chain(trail.round)
    assert chain.holds
    assert chain.vouched_for_by(filed) == 0
    assert "It does not match" in trail.page(filed=filed)


def test_a_filed_hash_vouches_for_the_events_before_it_while_they_are_unchanged(trail):
    filed = check_chain(trail.round).head
    trail.write("Later")
    assert "Events 1 to 6 are as they were" in trail.page(filed=f"{filed[:9]} {filed[9:].upper()}")
    assert "64 characters" in trail.page(filed=filed[1:])
    trail.row(2).update(subject="Other")
    assert "It does not match" in trail.page(filed=filed)


def test_the_page_and_its_export_give_the_head_hash(trail):
    head = trail.events[6].sha256
    assert head in trail.page()
    book = openpyxl.load_workbook(
        BytesIO(trail.person.client.get(trail.url + "trail.xlsx").getvalue())
    )
    assert ("Head hash", head) in book["Chain"].values
    assert list(book["Audit trail"].values)[-1][-2:] == ("6", head)


def test_a_long_trail_is_shown_before_it_is_checked(trail, monkeypatch):
    monkeypatch.setattr(views, "CHECKED_AT_ONCE", 5)
    trail.row(1).update(subject="Other")
    page = trail.page()
    assert 'hx-get="?check=1"' in page
    assert "The trail is" not in page
    assert "The trail is broken" in trail.page(check=1)


def test_no_event_is_written_or_changed_outside_the_chain(trail):
    with pytest.raises(TypeError):
        trail.events[1].save()
    fields = {"round": trail.round, "actor": trail.person.user, "action": "invited"}
    AuditEvent.objects.create(**fields)
    assert check_chain(trail.round).holds
    with pytest.raises(IntegrityError):
        AuditEvent.objects.bulk_create([AuditEvent(**fields)])
