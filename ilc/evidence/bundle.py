"""The evidence bundle as a file: a zip of a report, its data and their checksums.

Stored bundles must keep opening. A change that older readers would misread raises FORMAT.
"""

import hashlib
import platform
import re
import struct
import zlib
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from importlib.metadata import version
from io import BytesIO
from typing import Any, TypeVar
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

import msgspec
from msgspec import Struct

from documents.fonts import Font, edition
from documents.i18n import gettext as _
from documents.problems import Refused
from documents.values import quoted
from ilc.core.format1 import report as released_report
from ilc.core.format1 import snapshot as released
from ilc.core.format1.conversion import released_inputs, upgraded_inputs
from ilc.core.inputs import Inputs
from ilc.core.plan import MAX_POINTS
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.snapshot import Snapshot
from ilc.evidence.measurands import nonsense_in
from metrology import __version__

FORMAT = 3  # raised with those of its snapshots
# Each allows for 20 MB of annexes twice: in the PDF, and beside it.
MAX_BUNDLE_BYTES = 90_000_000
MAX_UNPACKED_BYTES = 140_000_000
MAX_CODES = 5000
_MAX_DIGITS = 200  # of a number written out in full

MANIFEST, README = "manifest.json", "README.txt"
INPUTS, RESULTS, REPORT = "inputs.json", "results.json", "report.json"
PDF, TABLES = "report.pdf", "tables.xlsx"
PARTS = [README, INPUTS, RESULTS, REPORT, PDF, TABLES]
ANNEX = "annex-%d.pdf"
_ANY_ANNEX = re.compile(r"annex-[1-9][0-9]?\.pdf")

_DAMAGE = (BadZipFile, EOFError, OverflowError, RuntimeError, ValueError, struct.error, zlib.error)
T = TypeVar("T")


class Manifest(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    report: str  # its identifier
    software: str  # the version that computed the results
    complete: bool  # the staff's, with dates of measurement whatever the disclosure
    dated_outside: int = 0  # results; the report prints how many, and an undated bundle not which
    # Keeps a participant from guessing at the dates until the public check knows the checksum.
    nonce: str = ""
    drawn_with: dict[str, str]
    fonts: list[str] = []  # the Noto families that the PDF was drawn with
    sha256: dict[str, str]


class Bundle(Struct, frozen=True):
    """`stated` and `stated_inputs` are in the shape of the bundle's own format."""

    manifest: Manifest
    parts: dict[str, bytes]
    stated_inputs: Inputs | released.Inputs
    stated: ReportSnapshot | released_report.ReportSnapshot

    @property
    def inputs(self) -> released.Inputs:
        """Give them in the shape that released programs expect."""
        inputs = self.stated_inputs
        return released_inputs(inputs) if isinstance(inputs, Inputs) else inputs

    @property
    def snapshot(self) -> released_report.ReportSnapshot:
        """Give it in the shape that released programs expect."""
        stated = self.stated
        return (
            released_report.as_released_report(stated)
            if isinstance(stated, ReportSnapshot)
            else stated
        )


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def drawn_with(fonts: Collection[Font] = ()) -> dict[str, str]:
    """Name all that the PDF and the workbook's parts depend on, besides their data."""

    def named(*packages: str) -> str:
        return ", ".join([f"Ringtrial {__version__}", *(f"{p} {version(p)}" for p in packages)])

    return {
        PDF: ", ".join(
            [named("typst"), f"{platform.system()} {platform.machine()}", *map(edition, fonts)]
        ),
        TABLES: named("XlsxWriter"),
    }


def as_json(content: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(content), indent=1) + b"\n"


def zipped(parts: Mapping[str, bytes], after: bytes = b"") -> bytes:
    """Pack parts, `after` those of an earlier zip if one is given."""
    file = BytesIO(after)
    with ZipFile(file, "a") as archive:
        for name, data in parts.items():
            part = ZipInfo(name)  # dated 1980, whenever it is made
            part.create_system, part.external_attr = 3, 0o100644 << 16
            packing = ZIP_STORED if _ANY_ANNEX.fullmatch(name) else ZIP_DEFLATED
            archive.writestr(part, data, packing, 3)  # twice as quick as the usual level
    return file.getvalue()


def _damaged(cause: object) -> Refused:
    return Refused(_("The bundle is damaged: %(cause)s") % {"cause": str(cause)[:300]})


def _decoded(name: str, data: bytes) -> dict[str, Any]:
    try:
        return msgspec.json.decode(data, type=dict[str, Any])
    except (msgspec.MsgspecError, RecursionError, UnicodeError) as error:
        raise _damaged(f"{name}: {error}") from error


def _converted(name: str, content: object, shape: type[T]) -> T:
    try:
        return msgspec.convert(content, shape)
    except msgspec.ValidationError as error:
        raise _damaged(f"{name}: {error}") from error


def _check_format(content: Mapping[str, Any]) -> None:
    if isinstance(found := content.get("format"), int) and found > FORMAT:
        message = _(
            "The bundle is in a later format than Ringtrial %(version)s reads. Install a later "
            "version."
        )
        raise Refused(message % {"version": __version__})


def _read_part(archive: ZipFile, name: str) -> bytes:
    part = archive.getinfo(name)
    # Other methods unpack a whole block at once, whatever size was asked for.
    if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise _damaged(_("%(part)s is packed in an unknown way.") % {"part": name})
    with archive.open(part) as file:
        return file.read(part.file_size + 1)


def _unzipped(data: bytes) -> dict[str, bytes]:
    with ZipFile(BytesIO(data)) as archive:
        names = archive.namelist()
        if MANIFEST not in names:
            raise Refused(_("This is not an evidence bundle: it has no manifest.json."))
        if sum(part.file_size for part in archive.filelist) > MAX_UNPACKED_BYTES:
            message = _("Unpacked, the bundle is larger than the limit of %(limit)d MB.")
            raise Refused(message % {"limit": MAX_UNPACKED_BYTES // 10**6})
        _check_format(_decoded(MANIFEST, _read_part(archive, MANIFEST)))
        wanted = [MANIFEST, *PARTS, *sorted(set(filter(_ANY_ANNEX.fullmatch, names)))]
        for name in wanted:
            if name not in names:
                raise _damaged(_("%(part)s is missing.") % {"part": name})
            names.remove(name)
        if names:
            raise _damaged(_("it holds a part too many, %(part)s.") % {"part": quoted(names[0])})
        return {name: _read_part(archive, name) for name in wanted}


def has_same_parts(found: bytes, due: bytes) -> bool:
    """Compare two zips by what they hold, since their headers and packing differ by platform."""

    def listed(archive: ZipFile) -> list[tuple[str, int]]:
        return [(part.filename, part.file_size) for part in archive.filelist]

    try:
        with ZipFile(BytesIO(found)) as theirs, ZipFile(BytesIO(due)) as ours:
            return listed(theirs) == listed(ours) and all(
                _read_part(theirs, name) == ours.read(name) for name in ours.namelist()
            )
    except (Refused, *_DAMAGE):
        return False


def _decimals(node: object) -> Iterator[Decimal]:
    if isinstance(node, Decimal):
        yield node
    elif isinstance(node, Struct | list):
        for inner in node if isinstance(node, list) else msgspec.structs.astuple(node):
            yield from _decimals(inner)


def _check_limits(inputs: Inputs) -> None:
    if len(inputs.plan.measurands) > MAX_POINTS or len(inputs.laboratories) > MAX_CODES:
        message = _("The bundle has more than %(points)d points or measurands, or %(codes)d codes.")
        raise Refused(message % {"points": MAX_POINTS, "codes": MAX_CODES})
    for cause in nonsense_in(inputs):
        raise _damaged(f"{INPUTS}: {cause}")


def _check_numbers(inputs: Inputs | released.Inputs) -> None:
    for x in _decimals(inputs):
        if not x.is_finite() or abs(x.adjusted()) + len(x.as_tuple().digits) > _MAX_DIGITS:
            raise _damaged(_("%(text)s is not a usable number.") % {"text": quoted(str(x))})


def _with_outside(results: dict[str, Any]) -> None:
    """Restore the flag that a readers' bundle of format 1 or 2 leaves out."""
    try:
        for score in (score for point in results["points"] for score in point["scores"]):
            score.setdefault("outside", False)
    except (AttributeError, KeyError, TypeError) as error:
        raise _damaged(_("%(part)s has no list of scores.") % {"part": RESULTS}) from error


def _opened(manifest: Manifest, parts: dict[str, bytes]) -> Bundle:
    results, report = _decoded(RESULTS, parts[RESULTS]), _decoded(REPORT, parts[REPORT])
    for content in (results, report):
        _check_format(content)
        if isinstance(found := content.get("format"), int) and found > manifest.format:
            raise _damaged(_("its manifest is of an earlier format than its data."))
    shapes: Any = Inputs, Snapshot, ReportSnapshot
    if manifest.format <= released.FORMAT:
        shapes = released.Inputs, released.Snapshot, released_report.ReportSnapshot
        if not manifest.complete:
            _with_outside(results)
    inputs = _converted(INPUTS, _decoded(INPUTS, parts[INPUTS]), shapes[0])
    _check_numbers(inputs)
    _check_limits(inputs if isinstance(inputs, Inputs) else upgraded_inputs(inputs))
    _converted(RESULTS, results, shapes[1])  # so that a fault is put in the right part
    stated = _converted(REPORT, report | {"evaluation": results}, shapes[2])
    return Bundle(manifest, parts, inputs, stated)


def read_bundle(data: bytes) -> Bundle:
    """Open a bundle, or raise Refused. Whether it holds together is for `verify` to say."""
    if len(data) > MAX_BUNDLE_BYTES:
        message = _("The bundle is larger than the limit of %(limit)d MB.")
        raise Refused(message % {"limit": MAX_BUNDLE_BYTES // 10**6})
    if not data.startswith(b"PK"):
        raise Refused(_("This is not an evidence bundle, which is a zip file."))
    try:
        parts = _unzipped(data)
    except Refused:
        raise
    except _DAMAGE as error:
        raise _damaged(_("the zip cannot be unpacked. Download it again.")) from error
    manifest = _converted(MANIFEST, _decoded(MANIFEST, parts.pop(MANIFEST)), Manifest)
    return _opened(manifest, parts)
