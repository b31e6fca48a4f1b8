"""A pair of duplicates as it was weighed, and whether two are the same measurement."""

import datetime
import uuid
from collections.abc import Hashable, Iterator
from decimal import Decimal

from msgspec import Struct

from budgets.moisture.batch import id_for
from metrology.moisture import Determination

_TELLING_DIGITS = 4  # a tared or rounded mass, such as 2.000 g, recurs by chance


class Weighed(Struct, frozen=True):
    batch: uuid.UUID
    date: datetime.date | None
    sample: str
    two: tuple[Determination, Determination]

    @property
    def id(self) -> uuid.UUID:
        masses = ([str(m.normalize()) for m in (d.capsule, d.wet, d.dry[-1])] for d in self.two)
        return id_for(str(sorted(masses)))

    @property
    def place(self) -> tuple[uuid.UUID, str]:
        return self.batch, self.sample

    def clues(self) -> Iterator[Hashable]:
        """Give keys of which the same measurement shares one, so that few need comparing."""
        yield self.id
        for each in self.two:
            yield (self.sample, each.capsule, each.wet)
            yield from filter(_is_telling, (each.wet, *each.dry))

    def is_same(self, other: "Weighed") -> bool:
        """Tell a copy, even with a slip mended, a name changed or a drying added."""
        if self.id == other.id:
            return True
        if self.batch == other.batch:
            return False
        return self.resembles(other)

    def resembles(self, other: "Weighed") -> bool:
        may_be_one_day = not (self.date and other.date) or self.date == other.date
        for order in (other.two, other.two[::-1]):
            shared = [_shared(*both) for both in zip(self.two, order, strict=True)]
            if (
                self.sample == other.sample
                and may_be_one_day
                and any(None not in s for s in shared)
            ):
                return True
            # Capsules are used again, so their masses only support the others.
            telling = sum(_is_telling(mass) for masses in shared for mass in masses[1:])
            if telling >= 2 and sum(bool(mass) for masses in shared for mass in masses) >= 3:
                return True
        return False


def _is_telling(mass: Decimal | None) -> bool:
    return mass is not None and len(mass.normalize().as_tuple().digits) >= _TELLING_DIGITS


def _shared(one: Determination, other: Determination) -> list[Decimal | None]:
    """Give the capsule's, the wet and a dry mass, each if both have it."""
    return [
        one.capsule if one.capsule == other.capsule else None,
        one.wet if one.wet == other.wet else None,
        min({*one.dry} & {*other.dry}, default=None),
    ]
