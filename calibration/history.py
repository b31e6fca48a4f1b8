"""Which of an instrument's calibrations count towards its drift."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

import msgspec
from django.utils.translation import gettext as _

from calibration.models import Calibration
from calibration.record import Figures, Record

MAX_CALIBRATIONS = 30
_WITHOUT_EFFECT = ("customer", "number", "tolerance")


@dataclass(frozen=True)
class Entry:
    saved: Calibration
    record: Record

    @property
    def fingerprint(self) -> str:
        """A digest of all that its corrected values and its drift rest on."""
        content = msgspec.to_builtins(self.record)
        # Defaults are left out, so that a field added later changes no digest.
        kept = {key: x for key, x in content.items() if x and key not in _WITHOUT_EFFECT}
        return hashlib.sha256(
            msgspec.json.encode([self.saved.date, kept], order="sorted")
        ).hexdigest()

    def _measured(self) -> object:
        if given := self.record.certificate:
            return given.equation, given.coefficients
        return sorted((point.x, point.y) for point in self.record.points)

    def repeats(self, other: "Entry") -> bool:
        """Tell whether both record one measurement.

        A coarse display can give the same points a year later, so that alone proves nothing.
        """
        signs = self.saved.origin == other.saved.origin, self.saved.date == other.saved.date
        return all(signs) or (any(signs) and self._measured() == other._measured())


def _precedence(entry: Entry) -> tuple[object, ...]:
    """Of two records of one measurement, an approved one counts, and else the original."""
    saved = entry.saved
    return (
        not getattr(saved, "approved", False),
        saved.origin != saved.id,
        saved.date,
        saved.id,
    )


def counted(calibrations: Iterable[Calibration], figures: Figures) -> tuple[list[Entry], list[str]]:
    """Give the calibrations that count, the earliest first, and say why the others do not.

    They come from `with_approval`.
    """
    kept: list[Entry] = []
    notes = []
    for entry in sorted((Entry(each, each.record()) for each in calibrations), key=_precedence):
        names = {"title": entry.saved.title}
        if not entry.record.figures.has_units_of(figures):
            notes.append(_("“%(title)s” is not shown: it is in other units.") % names)
        elif not entry.record.has_equation:
            notes.append(_("“%(title)s” is not shown: it has no equation in use.") % names)
        elif first := next(filter(entry.repeats, kept), None):
            message = _("“%(title)s” is not counted: it is the same measurement as “%(first)s”.")
            notes.append(message % (names | {"first": first.saved.title}))
        else:
            kept.append(entry)
    kept.sort(key=lambda each: (each.saved.date, each.record.adjusted, each.saved.title))
    if start := max((n for n, each in enumerate(kept) if each.record.adjusted), default=0):
        message = _("The instrument was adjusted before “%(title)s”, so its drift starts there.")
        notes.append(message % {"title": kept[start].saved.title})
    return kept[start:][-MAX_CALIBRATIONS:], notes


def later_than(saved: Calibration) -> Calibration | None:
    """Find the instrument's latest calibration, if it is a later measurement than this one."""
    own = Entry(saved, saved.record())
    later = saved.instrument.calibrations.filter(date__gt=saved.date).exclude(id=saved.id)
    return next((each for each in later if not own.repeats(Entry(each, each.record()))), None)
