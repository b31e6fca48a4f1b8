"""What a column's header says: its role, and perhaps a unit and a coverage factor."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from msgspec import Struct

from documents.values import folded


class Column(Struct, frozen=True):
    """A column that a tool looks for."""

    role: str
    names: tuple[str, ...]  # case, accents, spaces and hyphens do not count
    symbols: tuple[str, ...] = ()  # case counts, as between u and U
    numeric: bool = False


class Remarks(NamedTuple):
    unit: str = ""
    k: str = ""


_K = re.compile(r"\b(?:at |for |with )?k\s*=\s*([0-9]+(?:[.,][0-9]+)?)", re.IGNORECASE)
_HARMLESS = re.compile(
    r"(?:p\s*=\s*)?(?:~|≈|approx\. )?95(?:[.,][0-9]+)?\s*%|±|\+/-"
    r"|\b(?:optional|expanded|abs(?:olute)?)\b\.?",
    re.IGNORECASE,
)
_SUFFIX = re.compile(r"[(\[{/,\n]|\sin\s|\s(?=[%°±]|k\s*=)")


def remarks_in(text: str) -> Remarks:
    """Split what follows a header's name, or stands in a units row.

    >>> remarks_in("(mg, k = 2.5, 95 %)")
    Remarks(unit='mg', k='2.5')
    """
    k = _K.search(text[:200])
    rest = re.sub(r"[()\[\]{},;:]", " ", _HARMLESS.sub(" ", _K.sub(" ", text[:200])))
    words = [word for word in rest.split() if word not in ("U", "u", "in", "-", "–", "—", "*")]
    return Remarks(" ".join(words).lstrip("/ "), k[1] if k else "")


class Vocabulary:
    def __init__(self, columns: Iterable[Column], chosen: Mapping[str, str]) -> None:
        self.columns = {column.role: column for column in columns}
        self._names = {folded(n): c.role for c in self.columns.values() for n in c.names}
        self._symbols = {s: c.role for c in self.columns.values() for s in c.symbols}
        self._chosen = chosen
        self._seen: dict[str, tuple[str, Remarks]] = {}

    def role_of(self, header: str) -> tuple[str, Remarks]:
        """Give a header's role, or "" if it has none."""
        if header not in self._seen:
            self._seen[header] = self._look_up(header) if len(header) <= 120 else ("", Remarks())
        return self._seen[header]

    def _look_up(self, header: str) -> tuple[str, Remarks]:
        key = header_key(header)
        if key in self._chosen:
            role = self._chosen[key] if self._chosen[key] in self.columns else ""
            bracket = re.search(r"[(\[]|\bk\s*=", header)
            return role, remarks_in(header[bracket.start() :]) if bracket else Remarks()
        # The longest name wins, so that "Uncertainty (standard)" is not taken for "Uncertainty".
        for end in [len(header), *reversed([m.start() for m in _SUFFIX.finditer(header)][:6])]:
            name = header[:end]
            # Folding would drop the unit from "Error %" along with the punctuation.
            role = self._symbols.get(name.strip(" :±*\n")) or self._names.get(folded(name), "")
            if role and not re.search("[%‰°]", name):
                return role, remarks_in(header[end:])
        return "", Remarks()


def header_key(header: str) -> str:
    """Normalise a header, for remembering the role that a user gave it."""
    bare = header.strip()
    return bare if len(bare) == 1 else folded(bare) or bare
