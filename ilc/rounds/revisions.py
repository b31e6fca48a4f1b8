"""Raise a round's revision after a change, and ask for its evaluation."""

from ilc.models.rounds import Round, Stage
from jobs.queue import enqueue

EVALUATION_JOB = "ilc.evaluate_round"


def queue_evaluation(round: Round) -> None:
    """Note that the inputs have changed. The caller holds the round's lock."""
    round.revision += 1
    round.save(update_fields=["revision"])
    if round.stage != Stage.PLANNED:
        enqueue(EVALUATION_JOB, round.id, coalesce=True)
