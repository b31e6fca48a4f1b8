"""The files that the database says it has, against those in the storage."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from django.core.files.storage import default_storage

from ringtrial.records.archive import Part, chunks_of, measure

TABLE = "documents_storedfile"


class Listed(NamedTuple):
    place: str  # in the storage
    name: str
    part: Part


def listed_in(model: Any) -> list[Listed]:
    rows = model.objects.order_by("content").values_list("content", "name", "size", "sha256")
    return [Listed(place, name, Part(size, sha256)) for place, name, size, sha256 in rows]


class _Unreadable(Exception):
    """Not an OSError, so that it is told from a failure to write the copy."""


def _content(place: str) -> Iterator[bytes]:
    try:
        with default_storage.open(place) as file:
            yield from chunks_of(file)
    except FileNotFoundError as error:
        raise _Unreadable("is missing") from error
    except OSError as error:
        raise _Unreadable(f"cannot be read ({error.strerror or error})") from error


def fault_of(file: Listed, take: Callable[[Iterable[bytes]], Part] = measure) -> str:
    """Read a file through `take`, and say what is wrong with it, if anything."""
    try:
        if take(_content(file.place)) == file.part:
            return ""
        fault = "does not have its checksum"
    except _Unreadable as error:
        fault = str(error)
    return f"The stored file {file.place} (“{file.name}”) {fault}."
