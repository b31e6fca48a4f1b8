"""Bounded reading of the zipped XML in xlsx and ods files."""

from io import BytesIO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from documents.i18n import gettext as _
from documents.problems import Refused
from documents.tables import limits


class Archive:
    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(BytesIO(data))
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.filelist}
        self._bytes = self._cells = self._elements = self._attributes = 0

    def read(self, name: str) -> bytes:
        part = self.parts[name.lower()]
        if part.flag_bits & 1:
            raise limits.protected()
        # Other methods unpack a whole block at once, whatever size was asked for.
        if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise limits.damaged()
        self._bytes += part.file_size
        if self._bytes > limits.MAX_UNPACKED_BYTES:
            raise Refused(
                _("Unpacked, the file is over %(limit)s MB. Copy just the table into a new file.")
                % {"limit": limits.MAX_UNPACKED_BYTES // 1_000_000}
            )
        with self._zip.open(part) as file:
            return file.read(part.file_size + 1)

    def xml(self, name: str, cell_mark: bytes = b"") -> Element:
        """Parse a part. Tags keep their prefixes as written, unexpanded.

        `cell_mark` occurs once for each stored value, so that too many are refused unparsed.
        """
        data = self.read(name)
        self._cells += data.count(cell_mark) if cell_mark else 0
        if self._cells > limits.MAX_CELLS:
            raise limits.too_many(_("filled cells"), limits.MAX_CELLS)
        self._elements += data.count(b"<") - data.count(b"</")
        self._attributes += data.count(b"=")
        if self._elements > limits.MAX_XML_ELEMENTS or self._attributes > limits.MAX_XML_ATTRIBUTES:
            raise limits.too_complex()
        builder, parser = TreeBuilder(), expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = builder.start
        parser.EndElementHandler = builder.end
        parser.CharacterDataHandler = builder.data
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.Parse(data, True)
        return builder.close()


def _refuse_doctype(*declaration: object) -> None:
    # No spreadsheet writes one, and without it there are no entities to expand or fetch.
    raise limits.damaged()
