"""Sum up feedback, over one round or many."""

from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from ilc.models.messages import QUESTIONS, RATINGS, Feedback
from metrology.rounding import round_half_away


class Tally(NamedTuple):
    key: str
    question: str
    counts: list[int]  # of each rating, from the lowest
    answers: int
    mean: Decimal | None


def tallies(given: Collection[Feedback]) -> list[Tally]:
    found = []
    for key, question in QUESTIONS.items():
        ratings = [rating for each in given if (rating := getattr(each, key))]
        counts = Counter(ratings)
        mean = round_half_away(sum(ratings) / len(ratings), 1) if ratings else None
        found.append(Tally(key, str(question), [counts[n] for n in RATINGS], len(ratings), mean))
    return found
