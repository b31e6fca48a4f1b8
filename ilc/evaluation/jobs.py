"""Evaluate a round in the background after each change."""

import time
from functools import partial

import msgspec
from django.db import transaction
from django.utils import timezone

from ilc.core.evaluate import evaluate
from ilc.core.inputs import Inputs
from ilc.evaluation.drawings import figures_of
from ilc.evaluation.inputs import gather_inputs
from ilc.models.evaluation import Evaluation
from ilc.models.rounds import BEFORE_FINAL, Round
from ilc.rounds.access import lock
from ilc.rounds.revisions import EVALUATION_JOB, queue_evaluation
from ilc.rounds.size import is_slow_to_tabulate
from jobs.child import Progress, call_in_child
from jobs.consistent_read import one_moment
from jobs.models import Job
from jobs.queue import job_kind, report_progress
from metrology import __version__

# A page may still be drawing the one before the newest.
KEPT_OF_A_DAY = 2
LULL_SECONDS = 1
MOST_SECONDS_OF_REST = 10


def _thin_out(round: Round) -> None:
    """A busy day leaves its last evaluations only. Reports have snapshots of their own."""
    revisions = round.evaluations.reverse().values_list("revision", flat=True)
    older = round.evaluations.filter(revision__lt=min(revisions[:KEPT_OF_A_DAY]))
    older.filter(created_at__date=timezone.localdate()).delete()
    older.exclude(stored_figures="").update(stored_figures="")


def _wait_for_a_lull(round: Round) -> None:
    """In a rush, one evaluation after another would take the processor from those who submit."""
    seen = round.revision
    for _ in range(MOST_SECONDS_OF_REST // LULL_SECONDS):
        round.refresh_from_db(fields=["revision"])
        if round.revision == seen:
            return
        seen = round.revision
        time.sleep(LULL_SECONDS)


def _evaluated(inputs: Inputs, progress: Progress) -> dict[str, str]:
    """Give the snapshot and the staff's plots, as an `Evaluation` stores them."""
    snapshot = evaluate(inputs)
    progress(1, 2)
    figures = figures_of(snapshot)
    return {
        "stored_snapshot": msgspec.json.encode(snapshot).decode(),
        "stored_figures": msgspec.json.encode(figures).decode(),
    }


@job_kind(EVALUATION_JOB, side_by_side=True)
def evaluate_round(job: Job) -> None:
    round = Round.objects.get(id=job.subject)
    with transaction.atomic():
        # A change that found this job waiting queued no other. It holds the lock until it commits.
        lock(round)
    with one_moment():  # so that the inputs are exactly those of this revision
        round.refresh_from_db()
        if round.evaluations.filter(revision=round.revision).exists():
            return
        inputs = gather_inputs(round)
    progress = partial(report_progress, job)
    if is_slow_to_tabulate(round):
        stored = call_in_child(_evaluated, inputs, progress=progress)
    else:
        stored = _evaluated(inputs, progress)
    with transaction.atomic():
        Evaluation.objects.get_or_create(
            round=round,
            revision=round.revision,
            defaults=stored,
        )
        _thin_out(round)
    _wait_for_a_lull(round)


def renew_evaluations() -> None:
    """Evaluate again the open rounds that another version evaluated, since its rules may differ."""
    for round in Round.objects.filter(stage__in=BEFORE_FINAL):
        newest = round.evaluations.defer("stored_figures").filter(revision=round.revision).first()
        if newest and newest.software() != __version__:
            with transaction.atomic():
                lock(round)
                queue_evaluation(round)
