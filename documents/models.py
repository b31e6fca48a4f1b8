import hashlib
import logging
import mimetypes
import re
import uuid
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage
from django.db import models
from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from documents.disk import flush_to_disk, sync_folder
from documents.fields import PASTED_NAME
from documents.notation import typed

logger = logging.getLogger(__name__)

PREVIEWED = "previews"  # the folder of the files that are stored for a preview only

mimetypes.add_type("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", ".xlsx")
mimetypes.add_type(
    "application/vnd.openxmlformats-officedocument.wordprocessingml.document", ".docx"
)
# Windows has names of its own for these.
mimetypes.add_type("application/zip", ".zip")
mimetypes.add_type("text/csv", ".csv")


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip("-.") or "file"


def download(data: bytes, name: str) -> FileResponse:
    """Answer with a file to save. It is never shown inline, so an upload cannot act as a page."""
    return FileResponse(BytesIO(data), as_attachment=True, filename=name)


class NotStored(ValidationError, OSError):
    """A refusal to a form, and a passing fault to a job."""

    def __str__(self) -> str:
        return " ".join(self.messages)


class NotRetrieved(OSError):
    """A stored file is missing, damaged or out of reach. The text is for whoever asked for it."""


def _write_through(path: Path) -> None:
    """Put a file and its name on the disk, or a power cut could leave a row without its file."""
    with path.open("r+b") as file:
        flush_to_disk(file.fileno())
    for folder in path.parents[:3]:  # up to the data folder, since the others may be new
        sync_folder(folder)


class StoredFile(models.Model):
    """A file that is kept as it came. Views serve it only after an access check."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(max_length=255)
    content = models.FileField()
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64, db_index=True)
    stored_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    @property
    def is_pasted(self) -> bool:
        return self.name == PASTED_NAME

    @classmethod
    def keep(cls, data: bytes, name: str, for_preview: bool = False) -> "StoredFile":
        """Store a file for good, or `for_preview` for some days."""
        return cls.keep_together([(data, name)], for_preview)[0]

    @classmethod
    def keep_together(
        cls, files: Iterable[tuple[bytes, str]], for_preview: bool = False
    ) -> list["StoredFile"]:
        """Write each file whole before any gets its row. If one fails, none is left behind."""
        kept: list[StoredFile] = []
        try:
            for data, name in files:
                sha256 = hashlib.sha256(data).hexdigest()
                kept.append(cls(name=name[-255:], size=len(data), sha256=sha256))
                kept[-1]._write(data, for_preview)
        except Exception as error:  # each kind of storage has errors of its own
            logger.exception("A file could not be stored")
            with suppress(Exception):
                for stored in kept:
                    stored.content.storage.delete(stored._place(for_preview))
            refusal = _(
                "The server cannot store files just now, so nothing was saved. Try again in a "
                "few minutes, and tell the site's administrator if it goes on."
            )
            raise NotStored(refusal) from error
        for stored in kept:
            stored.save()
        return kept

    def _place(self, for_preview: bool) -> str:
        # The user's file name stays out of the path.
        if for_preview:
            return f"{PREVIEWED}/{self.stored_at:%Y%m%d}-{self.id.hex}"
        return f"{self.id.hex[:2]}/{self.id.hex}"

    def _write(self, data: bytes, for_preview: bool) -> None:
        self.content.save(self._place(for_preview), ContentFile(data), save=False)
        if isinstance(self.content.storage, FileSystemStorage):
            _write_through(Path(self.content.path))

    def read(self) -> bytes:
        """Give the very bytes that were kept, or raise NotRetrieved."""
        try:
            with self.content.storage.open(str(self.content.name)) as file:
                data = file.read()
        except FileNotFoundError as error:
            told = _(
                "The file “%(name)s” is missing from the site's storage. Ask the site's "
                "administrator to restore it from a backup."
            )
            raise self._not_retrieved("is missing", told) from error
        except OSError as error:
            told = _(
                "The file “%(name)s” cannot be read from the site's storage just now. Try again "
                "in a few minutes, and tell the site's administrator if it goes on."
            )
            raise self._not_retrieved(f"cannot be read ({error})", told) from error
        if hashlib.sha256(data).hexdigest() != self.sha256:
            told = _(
                "The file “%(name)s” is damaged in the site's storage. Ask the site's "
                "administrator to restore it from a backup."
            )
            raise self._not_retrieved("does not have its checksum", told)
        return data

    def _not_retrieved(self, fault: str, told: str) -> NotRetrieved:
        logger.error("The stored file %s %s.", self.content.name, fault)
        return NotRetrieved(told % {"name": self.name})

    def download(self) -> FileResponse:
        return download(self.read(), self.name)


class ReportedNumberField(models.Field):
    """A Decimal stored as text, since numeric columns would turn "0.20" into 0.2."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *context: Any) -> Decimal | None:
        return self.to_python(value)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else typed(Decimal(value))

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        from documents.fields import NumberField

        return super().formfield(**{"form_class": NumberField, **kwargs})
