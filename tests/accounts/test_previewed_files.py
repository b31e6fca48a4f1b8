from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from accounts.table_uploads import TableUpload
from accounts.tasks import forget_counts
from documents.fields import UploadedTable
from documents.models import StoredFile
from documents.tables import read_book
from provider.customers.reading import customers_kind
from provider.models.cases import CaseEntry
from tests.cast import Person

TABLE = b"Customer;Country\nAlpha;SE\n"


@pytest.fixture
def person(db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return Person("owner", "Provider")


@pytest.fixture
def sweep_after(monkeypatch):
    start = timezone.now()

    def sweep(days):
        monkeypatch.setattr(timezone, "now", lambda: start + timedelta(days=days))
        forget_counts()

    return sweep


def held(person):
    upload = TableUpload({}, person.user, customers_kind())
    upload.receive(None, UploadedTable(TABLE, "a.csv", read_book(TABLE, "a.csv")))
    upload.hold()
    return upload


def test_a_previewed_table_loses_its_row_first_and_its_content_later(person, sweep_after):
    sweep_after(0)
    upload = held(person)
    file = StoredFile.objects.get()
    sweep_after(6)
    assert StoredFile.objects.get().read() == TABLE
    sweep_after(8)
    assert not StoredFile.objects.filter(id=file.id).exists()
    assert file.read() == TABLE  # as a backup that is under way would
    sweep_after(11)
    assert not default_storage.exists(file.content.name)
    stale = TableUpload({"kept": upload.kept}, person.user, customers_kind())
    stale.receive(None, None)
    assert not stale.is_given


def test_other_files_and_those_that_a_record_refers_to_stay(person, sweep_after):
    logo, attached = (StoredFile.keep(TABLE, name, for_preview=True) for name in "ab")
    other = held(person).stored()
    person.organisation.logo = logo
    person.organisation.save()
    # A link alone, since deleting the file would take such a row with it and raise nothing.
    links = CaseEntry.files.through.objects
    links.create(caseentry_id=1, storedfile=attached)
    sweep_after(400)
    assert [StoredFile.objects.get(id=x.id).read() for x in (logo, attached, other)] == [TABLE] * 3
    links.all().delete()
