"""The backup file: a zip of tables, stored files and the secret key, listed in a manifest."""

import hashlib
import os
import re
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, Annotated
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

import msgspec

from documents.problems import Refused
from ringtrial.records.drafts import nameless_draft, publish, remove_abandoned_drafts
from ringtrial.records.drafts import private as private
from ringtrial.records.drafts import sync_folder as sync_folder

FORMAT = 1
MANIFEST, KEY, TABLES, FILES = "manifest.json", "secret-key", "tables/", "files/"
CHUNK = 2**20
MAX_MANIFEST_BYTES = 128 * 2**20  # some 900,000 stored files
MAX_ROW_BYTES = 256 * 2**20
MAX_KEY_BYTES = 4096
# Tables pack about tenfold, and stored files are not packed.
MAX_PACKING, ALWAYS_UNPACKED = 200, 64 * 2**20

_NAME = re.compile(r"secret-key|tables/\w+\.jsonl|files(/\w[\w.-]*)+", re.ASCII)
_EXISTS = "This file exists already, and a backup never overwrites one. Choose another name."
_UNREADABLE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError, OverflowError)


class Part(msgspec.Struct, frozen=True):
    size: int
    sha256: str


class Table(msgspec.Struct, frozen=True):
    columns: list[str]
    rows: int
    last_id: Annotated[int, msgspec.Meta(ge=0, le=2**62)] = 0  # that was ever given out


class _Format(msgspec.Struct, frozen=True):
    ringtrial_backup: int


class Manifest(_Format, frozen=True):
    software: str
    made_at: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    parts: dict[str, Part]
    lost: dict[str, str] = {}  # stored files that were left out on request, each with its fault

    @property
    def files(self) -> dict[str, Part]:
        """By their names in the storage."""
        parts = self.parts.items()
        return {name.removeprefix(FILES): part for name, part in parts if name.startswith(FILES)}


def table_part(table: str) -> str:
    return f"{TABLES}{table}.jsonl"


def chunks_of(file: IO[bytes]) -> Iterator[bytes]:
    while chunk := file.read(CHUNK):
        yield chunk


def measure(chunks: Iterable[bytes], copy_to: IO[bytes] | None = None) -> Part:
    digest, size = hashlib.sha256(), 0
    for chunk in chunks:
        digest.update(chunk)
        size += len(chunk)
        if copy_to:
            copy_to.write(chunk)
    return Part(size, digest.hexdigest())


def damaged(cause: object) -> Refused:
    return Refused(f"This backup is damaged or was changed: {cause}.")


class Reader:
    """A backup whose every part has been checked against the manifest."""

    def __init__(self, zip: ZipFile, size: int) -> None:
        self.zip = zip
        if MANIFEST not in zip.NameToInfo:
            raise Refused(f"This is not a Ringtrial backup: it has no {MANIFEST}.")
        unpacked = sum(each.file_size for each in zip.infolist())
        if unpacked > max(MAX_PACKING * size, ALWAYS_UNPACKED):
            raise Refused(
                f"It would unpack to over {MAX_PACKING} times its size, which is the limit."
            )
        # The other methods unpack without a bound, whatever size an entry claims.
        if any(each.compress_type not in {ZIP_STORED, ZIP_DEFLATED} for each in zip.infolist()):
            raise damaged("it is packed by another method than deflate")
        self.manifest = self._manifest()
        self._check_names()
        for name, part in self.manifest.parts.items():
            with zip.open(name) as file:
                if measure(chunks_of(file)) != part:
                    raise damaged(f"{name} does not have its checksum")
        self.secret_key = self._small(KEY, MAX_KEY_BYTES).decode()
        if not self.secret_key.strip():
            raise damaged("its secret key is empty")

    def _small(self, name: str, limit: int) -> bytes:
        if self.zip.getinfo(name).file_size > limit:
            raise damaged(f"{name} is over the limit of {limit:,} bytes")
        with self.zip.open(name) as file:
            return b"".join(chunks_of(file))

    def _manifest(self) -> Manifest:
        text = self._small(MANIFEST, MAX_MANIFEST_BYTES)
        try:
            format = msgspec.json.decode(text, type=_Format).ringtrial_backup
        except msgspec.DecodeError as error:
            raise Refused(f"This is not a Ringtrial backup: {MANIFEST} is not one's.") from error
        if format > FORMAT:
            raise Refused(
                f"This backup is of format {format}, and this Ringtrial reads up to {FORMAT}. "
                "Restore it with a later version."
            )
        try:
            return msgspec.json.decode(text, type=Manifest)
        except msgspec.DecodeError as error:
            raise damaged(f"{MANIFEST}: {error}") from error

    def _check_names(self) -> None:
        names = [each.filename for each in self.zip.infolist() if not each.is_dir()]
        listed = set(self.manifest.parts)
        for name in listed | set(names) - {MANIFEST}:
            if not _NAME.fullmatch(name):
                raise damaged(f"“{name[:100]}” is not a name that a part can have")
        if len(set(names)) < len(names):
            raise damaged("two parts have the same name")
        if extra := set(names) - listed - {MANIFEST}:
            raise damaged(f"{min(extra)} is not in the manifest")
        due = {KEY, *map(table_part, self.manifest.tables), *listed}
        if missing := due - (listed & set(names)):
            raise damaged(f"{min(missing)} is missing")

    def lines(self, table: str) -> Iterator[bytes]:
        with self.zip.open(table_part(table)) as file:
            while line := file.readline(MAX_ROW_BYTES + 1):
                if len(line) > MAX_ROW_BYTES:
                    raise damaged(f"a row of {table} is over the limit of {MAX_ROW_BYTES:,} bytes")
                yield line


def _checked(file: IO[bytes]) -> Reader:
    try:
        zip = ZipFile(file)
    except _UNREADABLE as error:
        raise Refused("This is not a Ringtrial backup, or its end is missing.") from error
    try:
        return Reader(zip, os.fstat(file.fileno()).st_size)
    except _UNREADABLE as error:
        raise damaged(error) from error


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise Refused(f"The file cannot be opened: {error.strerror}.") from error
    with file:
        yield _checked(file)


class Writer:
    def __init__(self, zip: ZipFile) -> None:
        self.zip = zip
        self.parts: dict[str, Part] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> Part:
        entry = ZipInfo(name, time.localtime()[:6])
        entry.compress_type = ZIP_STORED if name.startswith(FILES) else ZIP_DEFLATED
        entry.external_attr = 0o600 << 16
        with self.zip.open(entry, "w", force_zip64=True) as file:
            self.parts[name] = measure(chunks, copy_to=file)
        return self.parts[name]

    def finish(self, manifest: Manifest) -> None:
        self.add(MANIFEST, [msgspec.json.encode(manifest)])


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file gets its name only once it is whole, on the disk, and has been read back."""
    remove_abandoned_drafts(path.parent)
    if os.path.lexists(path):
        raise Refused(_EXISTS)
    try:
        with nameless_draft(path.parent) as draft:
            with ZipFile(draft, "w") as zip:
                yield Writer(zip)
            draft.flush()
            _checked(draft)
            publish(draft, path)
    except FileExistsError as error:
        raise Refused(_EXISTS) from error
    except OSError as error:
        raise Refused(f"The backup cannot be written: {error.strerror or error}.") from error
