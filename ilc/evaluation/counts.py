"""How many laboratories, results and verdicts an evaluation has."""

from collections import Counter

from msgspec import Struct

from ilc.core.snapshot import Snapshot


class Counts(Struct, frozen=True, kw_only=True):
    enrolled: int
    laboratories: int  # those whose results count
    not_reported: int
    withdrawn: int
    excluded: int
    results: int  # those with a score
    unscored: int
    satisfactory: int
    questionable: int
    unsatisfactory: int
    strong: int
    limited: int
    weak: int
    weak_passes: int
    outside: int  # results dated outside the reference calibrations


def counts(snapshot: Snapshot) -> Counts:
    scores = snapshot.scores
    standings = Counter(each.standing for each in snapshot.inputs.laboratories)
    verdicts = Counter(score.verdict for score in scores)
    powers = Counter(score.power for score in scores)
    return Counts(
        enrolled=standings.total(),
        laboratories=standings["reported"],
        not_reported=standings["not_reported"],
        withdrawn=standings["withdrawn"],
        excluded=standings["excluded"],
        results=len(scores) - verdicts[None],
        unscored=verdicts[None],
        satisfactory=verdicts["satisfactory"],
        questionable=verdicts["questionable"],
        unsatisfactory=verdicts["unsatisfactory"],
        strong=powers["strong"],
        limited=powers["limited"],
        weak=powers["weak"],
        weak_passes=sum(s.power == "weak" and s.verdict == "satisfactory" for s in scores),
        outside=sum(score.outside for score in scores),
    )
