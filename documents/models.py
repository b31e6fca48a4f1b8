import hashlib
import mimetypes
import re
import uuid
from decimal import Decimal
from io import BytesIO
from typing import Any

from django.core.files.base import ContentFile
from django.db import models
from django.http import FileResponse
from django.utils import timezone

from documents.notation import typed

mimetypes.add_type("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", ".xlsx")
mimetypes.add_type(
    "application/vnd.openxmlformats-officedocument.wordprocessingml.document", ".docx"
)
mimetypes.add_type("application/zip", ".zip")  # Windows has a name of its own for it


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip("-.") or "file"


def download(data: bytes, name: str) -> FileResponse:
    """Answer with a file to save. It is never shown inline, so an upload cannot act as a page."""
    return FileResponse(BytesIO(data), as_attachment=True, filename=name)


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

    @classmethod
    def keep(cls, data: bytes, name: str) -> "StoredFile":
        stored = cls(name=name[-255:], size=len(data), sha256=hashlib.sha256(data).hexdigest())
        # The user's file name stays out of the path.
        stored.content.save(f"{stored.id.hex[:2]}/{stored.id.hex}", ContentFile(data))
        return stored

    def read(self) -> bytes:
        with self.content.storage.open(str(self.content.name)) as file:
            return file.read()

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
