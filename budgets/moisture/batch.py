"""A batch as it is stored, and what follows from it. Nothing here needs Django."""

import datetime
import uuid
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from budgets.daily.particulars import Particulars
from documents.i18n import gettext as _
from documents.notation import shifted, written
from documents.values import BadValue, parse_typed_number, quoted, unit_in
from metrology.moisture import (
    MAX_DETERMINATIONS,
    QUANTIFIABLE,
    Determination,
    Moisture,
    Profile,
    limit_of_quantification,
    moisture,
)
from metrology.rounding import round_up, significant

MAX_ROWS, MAX_DRYINGS, MAX_TEXT = 500, 6, 200
# What a mass is divided by to be in grams, as a power of ten.
UNITS = {"": 0, "g": 0, "gram": 0, "grams": 0, "mg": 3, "kg": -3}

_NAMES = uuid.UUID("0c1f6f0e-5d0b-4b59-9a55-6f3c1f0d7a21")


class Row(Struct, frozen=True):
    """One capsule's weighings as they were typed, readable or not."""

    sample: str
    m_capsule: str
    m_wet: str
    m_dry: list[str]

    @property
    def texts(self) -> list[str]:
        return [self.sample, self.m_capsule, self.m_wet, *self.m_dry]


class Batch(Struct, frozen=True, kw_only=True):
    """It holds its own copy of the profile, so that no later change reaches its results."""

    format: Literal[1] = 1
    profile_title: str
    profile: Profile
    rows: list[Row]
    date: datetime.date | None = None
    analyst: str = ""
    balance: str = ""

    @property
    def particulars(self) -> Particulars:
        return Particulars(self.date, self.analyst, self.balance)


class Flag(Struct, frozen=True):
    code: str
    message: str


class Fault(Struct, frozen=True):
    row: int  # counted from 1
    sample: str
    message: str

    def __str__(self) -> str:
        place = _("Row %(row)d") % {"row": self.row}
        return ", ".join([place, *([quoted(self.sample)] if self.sample else [])]) + (
            f": {self.message}"
        )


class Sample(Struct, frozen=True):
    name: str
    determinations: list[Determination]
    result: Moisture
    flags: list[Flag]

    @property
    def id(self) -> uuid.UUID:
        return id_for(self.name)


class Results(Struct, frozen=True):
    samples: list[Sample]
    faults: list[Fault]


def id_for(text: str) -> uuid.UUID:
    return uuid.uuid5(_NAMES, ascii(text))


def grams(text: str) -> Decimal:
    """Read a typed mass, which is in grams unless it says otherwise.

    >>> grams("43,8440"), grams("43844.0 mg")
    (Decimal('43.8440'), Decimal('43.8440'))
    """
    unit = unit_in(text) if unit_in(text) in UNITS else "g"
    return shifted(parse_typed_number(text, unit), UNITS[unit])


def _mass(text: str, name: str) -> Decimal:
    if not text:
        raise BadValue(_("%(name)s is missing.") % {"name": name})
    try:
        return grams(text)
    except BadValue as error:
        raise BadValue(f"{name}: {error}") from error


def _determination(row: Row) -> Determination:
    if not row.sample:
        raise BadValue(_("The sample has no name."))
    found = Determination(
        _mass(row.m_capsule, _("The capsule's mass")),
        _mass(row.m_wet, _("The wet mass")),
        tuple(_mass(text, _("The dry mass")) for text in [*filter(None, row.m_dry)] or [""]),
    )
    if not found.impossibility:
        return found
    message = {
        "negative": _("A mass cannot be negative."),
        "no_portion": _("The wet mass, %(wet)s g, is not above the capsule's, %(capsule)s g."),
        "dry_above_wet": _("The dry mass, %(most)s g, is above the wet mass, %(wet)s g."),
        "dry_below_capsule": _(
            "The dry mass, %(least)s g, is below the capsule's, %(capsule)s g. "
            "It must include the capsule."
        ),
    }[found.impossibility]
    masses = {"capsule": found.capsule, "wet": found.wet}
    masses |= {"most": max(found.dry), "least": min(found.dry)}
    raise BadValue(message % {name: written(mass) for name, mass in masses.items()})


def sort_rows(rows: list[Row]) -> tuple[dict[str, list[Determination]], list[Fault]]:
    """Gather the usable rows by sample, and say what is wrong with the others."""
    by_name: dict[str, list[Determination]] = {}
    faults = []
    for number, row in enumerate(rows, 1):
        name = " ".join(row.sample.split())
        try:
            determination = _determination(row)
        except BadValue as error:
            faults.append(Fault(number, name, str(error)))
            continue
        if len(by_name.setdefault(name, [])) < MAX_DETERMINATIONS:
            by_name[name].append(determination)
        else:
            message = _("A sample has at most %(limit)d rows.") % {"limit": MAX_DETERMINATIONS}
            faults.append(Fault(number, name, message))
    return by_name, faults


def weighing_flags(determinations: list[Determination], profile: Profile) -> list[Flag]:
    """Find what puts the weighings themselves in doubt."""
    flags = []
    change = max(each.last_change or Decimal(0) for each in determinations)
    if change > profile.criterion:
        message = _(
            "Constant mass not reached: the last two dry weighings differ by %(change)s g, "
            "and %(limit)s g is allowed."
        ) % {"change": written(change), "limit": written(profile.criterion)}
        flags.append(Flag("constant_mass", message))
    if any(each.dry[-1] == each.capsule for each in determinations):
        message = _("The dry mass equals the capsule's, so nothing is left. Check both weighings.")
        flags.append(Flag("no_residue", message))
    if len(set(determinations)) < len(determinations):
        flags.append(Flag("repeated_row", _("The same weighings are entered twice.")))
    return flags


def _portion_flags(determinations: list[Determination], profile: Profile) -> list[Flag]:
    portions = [each.portion for each in determinations]
    if min(portions) < profile.portion:
        message = _("The test portion of %(mass)s g is below the method's %(limit)s g.")
        mass = min(portions)
    elif max(portions) > 100 * profile.portion:
        message = _("The test portion is %(mass)s g. Are the masses in grams?")
        mass = max(portions)
    else:
        return []
    return [Flag("portion", message % {"mass": written(mass), "limit": written(profile.portion)})]


def _result_flags(result: Moisture, profile: Profile) -> list[Flag]:
    flags, allowed = [], result.working_range.acceptance
    if result.relative_range is not None and result.relative_range > allowed:
        message = _(
            "Duplicates too far apart: their range is %(range)s %% of their mean, "
            "and %(limit)s %% is allowed."
        ) % {
            "range": written(round_up(float(100 * result.relative_range), 1)),
            "limit": written(shifted(allowed, -2)),
        }
        flags.append(Flag("duplicates", message))
    if result.u > QUANTIFIABLE * result.w:
        limit = limit_of_quantification(profile, result.portion, result.capsule)
        if limit is not None and result.w < limit:
            message = _("Moisture below the limit of quantification, %(limit)s g/g.")
            message %= {"limit": written(significant(limit, 3))}
        else:
            message = _("Moisture not quantifiable: u is more than a tenth of it.")
        flags.append(Flag("quantification", message))
    return flags


def _spelling(name: str) -> str:
    return name.casefold().replace(" ", "")


def _name_flags(name: str, alike: list[str]) -> list[Flag]:
    """A slip of the shift key would otherwise part two duplicates, unchecked and unseen."""
    if not (others := [each for each in alike if each != name]):
        return []
    message = _("Taken as another sample than %(other)s. For duplicates, spell the names alike.")
    return [Flag("similar_name", message % {"other": quoted(others[0])})]


def calculate(batch: Batch, only: uuid.UUID | None = None) -> Results:
    """Calculate every sample, or only the one with this id."""
    by_name, faults = sort_rows(batch.rows)
    incomplete, samples = {fault.sample for fault in faults}, []
    spellings: dict[str, list[str]] = {}
    for name in by_name:
        spellings.setdefault(_spelling(name), []).append(name)
    for name, determinations in by_name.items():
        if only and id_for(name) != only:
            continue
        result = moisture(determinations, batch.profile)
        flags = [
            *weighing_flags(determinations, batch.profile),
            *_result_flags(result, batch.profile),
            *_portion_flags(determinations, batch.profile),
            *_name_flags(name, spellings[_spelling(name)]),
        ]
        if name in incomplete:
            flags.append(Flag("row_left_out", _("A row of this sample could not be used.")))
        samples.append(Sample(name, determinations, result, flags))
    return Results(samples, faults)
