"""What a column's header says: its role, and perhaps a unit and a coverage factor."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct

from documents.tables import phrases
from documents.tables.book import Cell, position_of
from documents.values import folded


class Column(Struct, frozen=True):
    """A column that a tool looks for."""

    role: str
    names: tuple[str, ...]  # case, accents, spaces and hyphens do not count
    symbols: tuple[str, ...] = ()  # case counts, as between u and U
    numeric: bool = False
    names_rows: bool = False  # "Mean" in this column marks a summary, which is not read
    fallbacks: tuple[str, ...] = ()  # names that count only if no other header has this role
    ambiguous: tuple[str, ...] = ()  # likewise, and they are asked about
    rivals: tuple[str, ...] = ()  # roles beside which an ambiguous header is not read


class Remarks(NamedTuple):
    unit: str = ""
    k: str = ""
    sense: str = ""  # "error" or "correction"
    probability: str = ""  # of coverage in per cent, unless it is 95


class Meaning(NamedTuple):
    role: str = ""
    remarks: Remarks = Remarks()
    is_fallback: bool = False
    is_ambiguous: bool = False


_HARMLESS = re.compile(
    r"(?:p\s*=\s*)?(?:~|≈|approx\. )?95(?:[.,][0-9]+)?\s*%|±|\+/-"
    rf"|\b(?:optional|abs(?:olute?)?)\b\.?|{phrases.EXPANDED.pattern}",
    re.IGNORECASE,
)
_NOT_SURELY_STANDARD = re.compile(rf"\bU\b|(?i:[ck]omb|compos|{phrases.EXPANDED.pattern})")
_SUFFIX = re.compile(r"[(\[{/,\n]|\sin\s|\s(?=[%°±=]|k\s*=|[1-3] ?σ)")
_REMARK = re.compile(
    r"[(\[‰‱°′″]|\bk\s*=|(?:[×x*·/] ?)?(?<![\d.,])10(?:0+\b| ?[⁻^⁰¹²³⁴-⁹])|[×x*·/] ?10\b"
    r"|\b1?[eE][-+−]\d|(?:\d[\d.,]* ?)?(?:%|σ|sigma\b)"
)


def remarks_in(text: str) -> Remarks:
    """Split what follows a header's name, or stands in a units row.

    >>> remarks_in("(mg, k = 2.5, 95 %)")
    Remarks(unit='mg', k='2.5', sense='', probability='')
    """
    sense, rest = phrases.split_sense(phrases.narrowed(text[:200]))
    k, percent = phrases.coverage_factors_in(rest), phrases.OTHER_PROBABILITY.search(rest)
    for pattern in (phrases.STATED_K, phrases.OTHER_PROBABILITY, _HARMLESS):
        rest = pattern.sub(" ", rest)
    rest = re.sub(r"[(\[] ?in\.? ?[)\]]", " inch ", rest)  # elsewhere "in" leads up to a unit
    rest = re.sub(r"[()\[\]{},;:=]", " ", rest)
    words = [word for word in rest.split() if word not in ("U", "u", "in", "-", "–", "—", "*")]
    unit = " ".join(words).lstrip("/ ")
    return Remarks(unit, k[0] if k else "", sense, percent[1] if percent else "")


def remark_of(header: str) -> str:
    """Pick the unit, scale or coverage out of a header whose name is not known.

    >>> remark_of("Virhe ×10⁻²"), remark_of("Virhe mg"), remark_of("U rel. %")
    ('×10⁻²', 'mg', '% relative')
    """
    header = phrases.narrowed(header)
    start, words = _REMARK.search(header), re.split(r"[\s/,]+", header)
    remark = words[-1] if len(words) > 1 and phrases.is_unit(words[-1]) else ""
    if (tail := header.rpartition("_")[2]) != header and len(tail) > 1 and phrases.is_unit(tail):
        remark = tail
    remark = header[start.start() :].strip() if start else remark
    # A bare % would pass for any kind of per cent, such as %RH.
    if phrases.RELATIVE.search(header) and remarks_in(remark).unit in ("", "%"):
        return f"{remark} relative" if remarks_in(remark).unit else f"{remark} % relative"
    return remark


@lru_cache(maxsize=512)
def _meanings(column: Column) -> dict[str, Meaning]:
    kinds = [
        (column.ambiguous, Meaning(column.role, is_fallback=True, is_ambiguous=True)),
        (column.fallbacks, Meaning(column.role, is_fallback=True)),
        (column.names, Meaning(column.role)),
    ]
    return {folded(name): meaning for names, meaning in kinds for name in names}


class Vocabulary:
    def __init__(self, columns: Iterable[Column], chosen: Mapping[str, str]) -> None:
        self.columns = {column.role: column for column in columns}
        self._names: dict[str, Meaning] = {}
        for each in self.columns.values():
            self._names |= _meanings(each)
        self._symbols = {s: c.role for c in self.columns.values() for s in c.symbols}
        self._chosen = chosen
        self._seen: dict[str, Meaning] = {}

    def unaided(self) -> "Vocabulary":
        """Give the same without the roles that a user has chosen."""
        return Vocabulary(self.columns.values(), {}) if self._chosen else self

    def role_of(self, header: str) -> tuple[str, Remarks]:
        """Give a header's role, or "" if it has none."""
        return self.meaning_of(header)[:2]

    def meaning_of(self, header: str) -> Meaning:
        if header not in self._seen:
            self._seen[header] = self._look_up(header) if len(header) <= 120 else Meaning()
        return self._seen[header]

    def role_at(self, cell: Cell) -> tuple[str, Remarks]:
        """Give a header's role, heeding a choice that was made for this very cell."""
        key = place_key(cell.address)
        return self._as_chosen(key, cell.text) if key in self._chosen else self.role_of(cell.text)

    def is_chosen(self, cell: Cell) -> bool:
        keys = (place_key(cell.address), header_key(cell.text)) if self._chosen else ()
        return any(key in self._chosen for key in keys)

    def chosen_by_letter(self) -> dict[int, str]:
        """Give the roles that were chosen for columns without headers, by their numbers."""
        return {
            position_of(f"{key[1:]}1")[1]: role
            for key, role in self._chosen.items()
            if role in self.columns and re.fullmatch("@[A-Z]{1,3}", key)
        }

    def _as_chosen(self, key: str, header: str) -> tuple[str, Remarks]:
        if (role := self._chosen[key]) not in self.columns:
            # Another reader of the same file may know "nominal" as a header of "point".
            role = self._names.get(folded(role), Meaning()).role if role else ""
        remarks = remarks_in(remark_of(header[:200]))
        return role, remarks._replace(sense=remarks.sense or phrases.sense_of_note(header[:200]))

    def _look_up(self, header: str) -> Meaning:
        key = header_key(header)
        if key in self._chosen:
            return Meaning(*self._as_chosen(key, header))
        header = phrases.narrowed(header)
        found = self._named(header)
        if found.role in ("", "U") and "u" in self.columns:
            bare, count = phrases.STANDARD.subn(" ", header)
            if count and (plain := self._named(bare.strip())).role == "U":
                # "Uncertainty (standard)" is clear. A capital U or "combined" leaves a doubt.
                is_ambiguous = bool(_NOT_SURELY_STANDARD.search(header))
                return Meaning("u", plain.remarks, is_ambiguous, is_ambiguous)
        if found.role == "u" and phrases.EXPANDED.search(header):
            return found._replace(is_ambiguous=True)
        return found

    def _named(self, header: str) -> Meaning:
        # The longest name wins, so that "Uncertainty (standard)" is not taken for "Uncertainty".
        for end in [len(header), *reversed([m.start() for m in _SUFFIX.finditer(header)][:6])]:
            name, rest = header[:end], header[end:]
            role = self._symbols.get(name.strip(" :±*\n"))
            found = Meaning(role) if role else self._names.get(folded(name))
            # Folding would drop the unit from "Error %" along with the punctuation.
            if found and (role or not re.search("[%‰‱°′″]", name)):
                # A header may be repeated in a second language. "/ K" and "/ u" are units.
                if re.match(r"[/\n]\s*\w{3}", rest):
                    again = self._named(rest[1:].strip())
                    if again.role == found.role:
                        return found._replace(remarks=again.remarks)
                return found._replace(remarks=remarks_in(rest))
        return Meaning()


def place_key(place: str) -> str:
    """Name a column by its place, where its header is missing or the same as another's."""
    return f"@{place}"


def header_key(header: str) -> str:
    """Normalise a header, for remembering the role that a user gave it."""
    bare = header.strip()
    return bare if len(bare) == 1 else folded(bare) or bare
