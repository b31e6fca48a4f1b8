"""Write numbered PDF objects, as a new file or as an update to one (ISO 32000-1, 7.5.6).

pypdf's own writer would first read every object of a report, which has hundreds of thousands.
"""

from copy import copy
from io import BytesIO
from typing import Any

from pypdf.generic import (
    ArrayObject,
    DictionaryObject,
    IndirectObject,
    NameObject,
    NullObject,
    NumberObject,
    PdfObject,
    StreamObject,
)

PAGE = "/Page"  # the name of the one thing that a prepared annex's page draws

# Entries that draw nothing: actions, other files, metadata, and ways back into the document.
_LEFT_OUT = {
    *("/A", "/AA", "/JS", "/AF", "/EF", "/F", "/FFilter", "/FDecodeParms", "/Ref", "/OPI", "/PS"),
    *("/Metadata", "/PieceInfo", "/Alternates", "/Annots", "/OC", "/P", "/Parent"),
    *("/StructParent", "/StructParents"),
}
_BARRED_TYPES = ("/Action", "/Annot", "/Catalog", "/EmbeddedFile", "/Filespec", "/Page", "/Pages")
# In these the keys are names that the author chose.
_NAMED = {"/CharProcs", "/ColorSpace", "/ExtGState", "/Font", "/Pattern", "/Shading", "/XObject"}


def reference(number: int) -> IndirectObject:
    return IndirectObject(number, 0, None)


def dictionary(**entries: Any) -> DictionaryObject:
    """Spell a dictionary, in which a text is a name."""

    def spelt(value: Any) -> PdfObject:
        if isinstance(value, PdfObject):
            return value
        if isinstance(value, list):
            return ArrayObject(map(spelt, value))
        return NameObject(f"/{value}") if isinstance(value, str) else NumberObject(value)

    return DictionaryObject({NameObject(f"/{key}"): spelt(each) for key, each in entries.items()})


def stream(content: bytes, **entries: Any) -> StreamObject:
    made = StreamObject()
    made.set_data(content)
    made.update(dictionary(**entries))
    return made


class Objects:
    """Objects that are to follow `offset` bytes, numbered from `first`."""

    def __init__(self, first: int = 1, offset: int = 0) -> None:
        self.file, self._next, self._offset = BytesIO(), first, offset
        self._places: dict[int, int] = {}
        self._copies: dict[tuple[object, int], int] = {}

    def reserve(self) -> int:
        self._next += 1
        return self._next - 1

    def write(self, content: PdfObject, number: int = 0) -> IndirectObject:
        number = number or self.reserve()
        self._places[number] = self._offset + self.file.tell()
        self.file.write(b"%d 0 obj\n" % number)
        content.write_to_stream(self.file)
        self.file.write(b"\nendobj\n")
        return reference(number)

    def copied(self, node: Any, under: str = "") -> Any:
        """Take over what another file's object needs in order to be drawn, and nothing else."""
        if isinstance(node, IndirectObject):
            if (known := (node.pdf, node.idnum)) not in self._copies:
                self._copies[known] = number = self.reserve()
                self.write(self.copied(node.get_object(), under), number)
            return reference(self._copies[known])
        if isinstance(node, ArrayObject):
            return ArrayObject(map(self.copied, node))
        if not isinstance(node, DictionaryObject):
            return NullObject() if node is None else node
        if under == "/Properties":  # of layers and tags, which the document does not have
            return DictionaryObject({key: DictionaryObject() for key in node})
        if node.get("/Type") in _BARRED_TYPES or node.get("/Subtype") == "/PS":
            return NullObject()
        made = copy(node)  # a stream keeps its data, still packed
        made.clear()
        for key, value in node.items():
            if under in _NAMED:
                made[key] = self.copied(value)
            elif key not in _LEFT_OUT:
                made[key] = self.copied(value, key)
        return made

    def finished(self, trailer: DictionaryObject) -> bytes:
        start = self._offset + self.file.tell()
        self.file.write(b"xref\n0 1\n0000000000 65535 f\r\n")
        for number, place in sorted(self._places.items()):
            self.file.write(b"%d 1\n%010d 00000 n\r\n" % (number, place))
        self.file.write(b"trailer\n")
        DictionaryObject({**trailer, **dictionary(Size=self._next)}).write_to_stream(self.file)
        self.file.write(b"\nstartxref\n%d\n%%%%EOF\n" % start)
        return self.file.getvalue()
