"""Queue, run and recover jobs. Running one twice must be harmless.

Each job has a lane, in which one runs at a time, so that no kind of job can take every worker.
"""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import IntegrityError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from jobs.broker import send
from jobs.lease import holding, is_held_here, lease_end, this_run
from jobs.models import Job

logger = logging.getLogger(__name__)

Work = Callable[[Job], None]

# A disk, a mail server or a database can come back. A fault in our own code cannot.
PASSING_FAULTS = (OSError, OperationalError, InterfaceError)
# The wait doubles six times, so these take about a day.
PASSING_ATTEMPTS = 140
MAX_DOUBLINGS = 6
# A job that kills its worker must not do so for ever.
MAX_INTERRUPTIONS = 3

# About a week.
POSTPONED_ATTEMPTS = 1000

_on_threads = False


class Postponed(Exception):
    """The work cannot be done until someone has mended something, so it waits longer than usual."""


class Hopeless(Exception):
    """Another attempt would fail in the same way."""


def enqueue(kind: str, /, subject: object, coalesce: bool = False, **payload: Any) -> Job:
    """Store a job in the caller's transaction, and send it to Celery on commit.

    With `coalesce`, a job on the same subject that has not started yet serves for both.
    """
    waiting = Job.objects.filter(kind=kind, subject=subject, status=Job.Status.QUEUED)
    if coalesce and (job := waiting.first()):
        if job.attempts:
            retry(job)
        return job
    job = Job.objects.create(kind=kind, subject=str(subject), payload=payload)
    transaction.on_commit(partial(send, job.id))
    return job


@dataclass(frozen=True)
class JobKind:
    name: str
    work: Work
    attempts: int
    side_by_side: bool = False
    on_failure: Work | None = None
    lane: str = ""

    def enqueue(self, subject: object, coalesce: bool = False, **payload: Any) -> Job:
        return enqueue(self.name, subject, coalesce, **payload)

    def latest(self, subject: object) -> Job | None:
        return Job.objects.filter(kind=self.name, subject=subject).order_by("created_at").last()


_kinds: dict[str, JobKind] = {}


def job_kind(
    name: str,
    attempts: int = 1,
    side_by_side: bool = False,
    on_failure: Work | None = None,
    lane: str = "",
) -> Callable[[Work], JobKind]:
    """Declare a function as the work behind the stored jobs called `name`.

    `attempts` is for faults other than passing ones. With `side_by_side`, each subject is a lane.
    `on_failure` is called when a job's first attempt fails, and when the job is given up. Kinds
    that name the same `lane` take turns.
    """

    def declare(work: Work) -> JobKind:
        _kinds[name] = JobKind(name, work, attempts, side_by_side, on_failure, lane)
        return _kinds[name]

    return declare


def run_on_threads() -> None:
    """Let this process, whose worker takes one message at a time, run one job of each kind."""
    global _on_threads
    _on_threads = True


def kinds_in(lane: str) -> list[str]:
    return [kind.name for kind in _kinds.values() if kind.lane == lane]


def _lane(job: Job) -> tuple[str, Q]:
    """Give the name of a job's lane, and what the jobs in it have in common."""
    kind = _kinds.get(job.kind)
    if kind and kind.lane:
        return kind.lane, Q(kind__in=kinds_in(kind.lane))
    if kind and kind.side_by_side and not _on_threads:
        return f"{job.kind} {job.subject}", Q(kind=job.kind, subject=job.subject)
    return job.kind, Q(kind=job.kind)


def _lane_name(job: Job) -> str:
    return _lane(job)[0]


def _ready() -> QuerySet[Job]:
    # A new job is ready whatever the clock of the machine that queued it said.
    is_due = Q(attempts=0) | Q(due_at__lte=timezone.now())
    return Job.objects.filter(is_due, status=Job.Status.QUEUED).order_by("created_at")


def report_progress(job: Job, done: int, total: int) -> None:
    this_run(job).update(progress=100 * done // total)


def _claim(waiting: QuerySet[Job], job_id: UUID | str, lane: str = "") -> Job | None:
    try:
        with transaction.atomic():
            claimed = waiting.filter(id=job_id).update(
                status=Job.Status.RUNNING,
                lane=lane,
                progress=0,
                attempts=F("attempts") + 1,
                due_at=lease_end(),
            )
            return Job.objects.get(id=job_id) if claimed else None
    except IntegrityError:  # another worker has just taken the lane
        return None


def _report_failure(job: Job) -> None:
    try:
        job.refresh_from_db()
        is_news = job.status == Job.Status.FAILED or job.attempts - job.interruptions == 1
        if is_news and job.kind in _kinds and (on_failure := _kinds[job.kind].on_failure):
            with transaction.atomic():
                on_failure(job)
    except Exception:  # the lane must still be passed on
        logger.exception("Nobody could be told that job %s failed", job.id)


def _attempts_allowed(kind: JobKind, error: Exception) -> int:
    if isinstance(error, Hopeless):
        return 1
    if isinstance(error, Postponed):
        return POSTPONED_ATTEMPTS
    return PASSING_ATTEMPTS if isinstance(error, PASSING_FAULTS) else kind.attempts


def _run(job: Job) -> None:
    kind = _kinds[job.kind]
    with holding(job):
        try:
            kind.work(job)
        except Exception as error:
            # What is postponed is logged where its cause arose, and not again at each attempt.
            if error.__cause__ or not isinstance(error, Postponed):
                logger.exception("Job %s (%s) failed", job.id, job.kind)
            allowed = _attempts_allowed(kind, error)
            wait = settings.JOB_RETRY_SECONDS * 2 ** min(job.attempts - 1, MAX_DOUBLINGS)
            if this_run(job).update(
                status=Job.Status.QUEUED if job.attempts < allowed else Job.Status.FAILED,
                error=f"{type(error).__name__}: {error}"[:1000],
                due_at=timezone.now() + timedelta(seconds=wait),
            ):
                _report_failure(job)
        else:
            # A finished job needs no payload, and a mail's can hold a code or a sign-in link.
            Job.objects.filter(id=job.id).update(
                status=Job.Status.DONE, progress=100, error="", payload={}
            )


def run_job(job_id: UUID | str) -> None:
    """Run a waiting job here and now, whether or not it is its turn."""
    if job := _claim(Job.objects.filter(status=Job.Status.QUEUED), job_id):
        _run(job)


def _run_and_pass_on(job: Job) -> None:
    try:
        _run(job)
        if following := _ready().filter(_lane(job)[1]).first():
            send(following.id)
    finally:
        if _on_threads:
            connection.close()


def take_up(job_id: UUID | str) -> None:
    """Run a job if it is due and its lane is free. If not, whoever frees the lane sends it."""
    if not (job := _ready().filter(id=job_id).first()):
        return
    lane = _lane_name(job)
    if Job.objects.filter(status=Job.Status.RUNNING, lane=lane).exists():
        return
    if not (job := _claim(_ready(), job_id, lane)):
        return
    if _on_threads:
        threading.Thread(target=_run_and_pass_on, args=[job], name=lane, daemon=True).start()
    else:
        _run_and_pass_on(job)


def retry(job: Job) -> None:
    """Start afresh with a job that has failed, or that waits for its next attempt."""
    if Job.objects.filter(id=job.id, status__in=[Job.Status.FAILED, Job.Status.QUEUED]).update(
        status=Job.Status.QUEUED, attempts=0, interruptions=0, error="", due_at=timezone.now()
    ):
        transaction.on_commit(partial(send, job.id))


def cancel(jobs: QuerySet[Job]) -> None:
    """End those that wait or have failed, without doing their work."""
    jobs.filter(status__in=[Job.Status.FAILED, Job.Status.QUEUED]).update(
        status=Job.Status.DONE, payload={}
    )


def sweep(everything: bool = False) -> None:
    """Send again what a crash, a lost message or a passing fault left behind."""
    now = timezone.now()
    running = Job.objects.filter(status=Job.Status.RUNNING)
    if everything:
        Job.objects.filter(status=Job.Status.QUEUED).update(due_at=now)
    else:
        running = running.filter(due_at__lte=now)
    for job in running:
        if not is_held_here(job):
            hopeless = job.interruptions >= MAX_INTERRUPTIONS
            is_ended = running.filter(id=job.id, attempts=job.attempts).update(
                status=Job.Status.FAILED if hopeless else Job.Status.QUEUED,
                interruptions=F("interruptions") + 1,
                error="The worker stopped before the job was finished.",
                due_at=now,
            )
            if is_ended and hopeless:
                _report_failure(job)
    first_in_lane: dict[str, Job] = {}
    for job in _ready().only("kind", "subject"):
        first_in_lane.setdefault(_lane_name(job), job)
    for job in first_in_lane.values():
        send(job.id)
