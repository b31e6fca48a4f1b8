"""An organisation's duplicates, and the precision that they give in each working range."""

import uuid
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _
from msgspec import Struct
from msgspec.structs import replace

from accounts.models import Organisation
from budgets.moisture.batch import sort_rows, weighing_flags
from budgets.moisture.models import LeftOutPair, MoistureBatch
from budgets.moisture.weighed import Weighed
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
    weighed: Weighed
    copies: list["Pair"] = []  # the same measurement elsewhere, where it does not count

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


def pairs_in(saved: MoistureBatch) -> Iterator[Pair]:
    """Give the first two determinations of each sample that has them."""
    batch = saved.batch()
    for name, determinations in sort_rows(batch.rows)[0].items():
        if len(two := determinations[:2]) == 2:
            weighed = Weighed(saved.id, batch.date, name, (two[0], two[1]))
            doubt = " ".join(flag.message for flag in weighing_flags(two, batch.profile))
            a, b = two[0].w, two[1].w
            figures = float(a), float(b), (a + b) / 2
            yield Pair(weighed.id, saved, name, *figures, doubt, bool(doubt), weighed)


def left_out_among(
    organisation: Organisation, pairs: Iterable[Weighed]
) -> dict[uuid.UUID, list[LeftOutPair]]:
    """Find which of these pairs were left out, also if they have been edited since."""
    by_clue: dict[Hashable, list[LeftOutPair]] = defaultdict(list)
    for record in LeftOutPair.objects.filter(organisation=organisation).order_by("id"):
        then = record.weighed()
        for clue in [*then.clues(), then.place] if then else [record.pair]:
            by_clue[clue].append(record)
    found = {}
    for pair in pairs if by_clue else ():
        near = dict.fromkeys(r for clue in [*pair.clues(), pair.place] for r in by_clue[clue])
        if records := [record for record in near if record.is_of(pair)]:
            found[pair.id] = records
    return found


def _measurements(pairs: Iterable[Pair]) -> list[list[Pair]]:
    """Gather the pairs that are one measurement."""
    groups: list[list[Pair]] = []
    by_clue: dict[Hashable, list[tuple[Weighed, list[Pair]]]] = defaultdict(list)
    for pair in pairs:
        clues = list(pair.weighed.clues())
        near = (each for clue in clues for each in by_clue[clue])
        group = next((group for other, group in near if pair.weighed.is_same(other)), [])
        if not group:
            groups.append(group)
        group.append(pair)
        for clue in clues:
            by_clue[clue].append((pair.weighed, group))
    return groups


def pairs_of(organisation: Organisation) -> list[Pair]:
    """List each measured pair once, oldest first. Of its copies, the oldest sound one counts."""
    batches = MoistureBatch.objects.filter(organisation=organisation, in_history=True)
    every = [pair for saved in batches.order_by("created_at", "id") for pair in pairs_in(saved)]
    left_out, pairs = left_out_among(organisation, (each.weighed for each in every)), []
    for group in _measurements(every):
        pair = min(group, key=lambda each: each.is_unsound)
        reasons = [record.reason for each in group for record in left_out.get(each.id, [])]
        copies = [each for each in group if each is not pair]
        pairs.append(replace(pair, left_out=pair.left_out or "".join(reasons[-1:]), copies=copies))
    return pairs


def history_of(organisation: Organisation, profile: Profile) -> list[RangeHistory]:
    pairs, lower, found = pairs_of(organisation), Decimal(0), []
    for number, each in enumerate(profile.ranges, 1):
        own = [pair for pair in pairs if profile.range_of(pair.mean) == each]
        used = [(pair.first, pair.second) for pair in own if not pair.left_out]
        precision = precision_from(used) if used else None
        found.append(RangeHistory(number, lower, each, own, len(used), precision))
        lower = each.upper
    return found
