"""An organisation's duplicates, and the precision that they give in each working range."""

import uuid
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _
from msgspec import Struct

from accounts.models import Organisation
from budgets.moisture.batch import id_for, sort_rows, weighing_flags
from budgets.moisture.models import LeftOutPair, MoistureBatch
from metrology.moisture import Precision, Profile, WorkingRange, precision_from
from metrology.rounding import significant

# With ten pairs, the standard deviation is itself uncertain by about a quarter.
MIN_PAIRS = 10


class Pair(Struct, frozen=True):
    id: uuid.UUID
    batch: MoistureBatch
    sample: str
    first: float
    second: float
    mean: Fraction
    left_out: str  # the reason, or nothing
    is_unsound: bool  # left out for its weighings, and not by choice

    @property
    def range(self) -> float:
        return abs(self.first - self.second)


class RangeHistory(Struct, frozen=True):
    number: int  # counted from 1
    lower: Decimal
    working_range: WorkingRange
    pairs: list[Pair]
    count: int  # of the pairs that are not left out
    precision: Precision | None

    @property
    def offered(self) -> Decimal | None:
        """The precision as it would go into a profile, if the pairs suffice."""
        if self.precision is None or self.count < MIN_PAIRS or not self.precision.s:
            return None
        return significant(self.precision.s, 3)

    @property
    def obstacle(self) -> str:
        if self.count < MIN_PAIRS:
            return _(
                "Too few pairs for a precision of your own: this range has %(count)d, "
                "and %(least)d are needed."
            ) % {"count": self.count, "least": MIN_PAIRS}
        return "" if self.offered else _("The pairs do not differ, so they give no precision.")


def pairs_of(organisation: Organisation) -> list[Pair]:
    """List the first two determinations of each sample that has them, oldest first."""
    left_out = LeftOutPair.objects.filter(organisation=organisation)
    reasons = dict(left_out.values_list("pair", "reason"))
    batches = MoistureBatch.objects.filter(organisation=organisation, in_history=True)
    pairs: dict[uuid.UUID, Pair] = {}
    for saved in batches.order_by("created_at", "id"):
        batch = saved.batch()
        for name, determinations in sort_rows(batch.rows)[0].items():
            if len(two := determinations[:2]) < 2:
                continue
            # Known by its masses, so that a copied batch does not count twice.
            masses = sorted(
                [str(m.normalize()) for m in (d.capsule, d.wet, d.dry[-1])] for d in two
            )
            key = id_for(str(masses))
            doubt = " ".join(flag.message for flag in weighing_flags(two, batch.profile))
            a, b, reason = two[0].w, two[1].w, doubt or reasons.get(key, "")
            pair = Pair(key, saved, name, float(a), float(b), (a + b) / 2, reason, bool(doubt))
            pairs.setdefault(key, pair)
    return list(pairs.values())


def history_of(organisation: Organisation, profile: Profile) -> list[RangeHistory]:
    pairs, lower, found = pairs_of(organisation), Decimal(0), []
    for number, each in enumerate(profile.ranges, 1):
        own = [pair for pair in pairs if profile.range_of(pair.mean) == each]
        used = [(pair.first, pair.second) for pair in own if not pair.left_out]
        precision = precision_from(used) if used else None
        found.append(RangeHistory(number, lower, each, own, len(used), precision))
        lower = each.upper
    return found
