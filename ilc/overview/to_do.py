"""The steps that ask something of a user, over all their rounds."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.conf import settings
from django.core.cache import caches
from django.db.models import Count, Max
from django.utils.translation import get_language

from ilc.follow_up.steps import open_notes
from ilc.issuing.jobs import rounds_with_unannounced_reports
from ilc.models.audit import AuditHead
from ilc.models.evaluation import Evaluation
from ilc.models.follow_up import NoteVersion
from ilc.models.rounds import Stage
from ilc.models.submissions import PendingSubmission
from ilc.overview.answers import awaited_answers
from ilc.overview.steps import round_steps
from ilc.rounds.access import Access
from ilc.rounds.next_step import Step

# For so few rounds, keeping the steps would save little.
WORKED_OUT_AFRESH = 3


def _asked(access: Access) -> list[Step]:
    return [step for step in round_steps(access) if not step.waiting]


def _states(accesses: Sequence[Access]) -> dict[UUID, list[object]]:
    """Read what each round's steps depend on: its audit trail, and what changes without one."""
    ids, user = [access.round.id for access in accesses], accesses[0].user
    own = [each for access in accesses for each in access.own]
    evaluations = Evaluation.objects.filter(round__in=ids).order_by()
    pending = PendingSubmission.objects.filter(user=user, participation__round__in=ids).order_by()
    notes = NoteVersion.objects.filter(participation__in=own).order_by()
    sources: list[Any] = [
        AuditHead.objects.filter(round__in=ids).values_list("round", "sha256"),
        evaluations.values_list("round").annotate(Max("revision")),
        pending.values_list("participation__round").annotate(Count("id"), Max("created_at")),
        notes.values_list("participation__round").annotate(Max("id")),
    ]
    states: dict[UUID, list[object]] = defaultdict(list)
    for number, rows in enumerate(sources):
        for id, *state in rows:
            states[id].append((number, state))
    return states


def _kept(accesses: Sequence[Access]) -> list[Step]:
    """Work out the steps of only those rounds that have changed since this process last did."""
    cache, states, steps = caches["steps"], _states(accesses), []
    for access in accesses:
        round = access.round
        standing = access.user.id, sorted(access.roles), [each.id for each in access.own]
        site = get_language(), settings.HAS_MAIL_SERVER
        state = round.id, round.revision, round.today, states[round.id], standing, site
        key = hashlib.sha256(repr(state).encode()).hexdigest()
        if (kept := cache.get(key)) is None:
            cache.set(key, kept := [{**vars(step), "round": None} for step in _asked(access)])
        steps += [replace(Step(**each), round=round) for each in kept]
    return steps


def things_to_do(accesses: Sequence[Access]) -> list[Step]:
    """A round costs no query of its own if it is closed, or if nothing has happened in it."""
    standing = [access for access in accesses if access.round.stage != Stage.CANCELLED]
    reported = [a.round.id for a in standing if a.is_staff or a.round.stage == Stage.DRAFT_ISSUED]
    # Their steps follow a job, which leaves no trace in the trail.
    unannounced = rounds_with_unannounced_reports(reported)
    afresh = [access for access in standing if access.round.id in unannounced]
    settled = [access for access in standing if access.round.id not in unannounced]
    live = [access for access in settled if access.round.stage != Stage.FINAL]
    final = [access for access in settled if access.round.stage == Stage.FINAL]
    steps = [*awaited_answers(accesses), *open_notes(final)]
    if len(live) > WORKED_OUT_AFRESH:
        steps += _kept(live)
    else:
        afresh += live
    return steps + [step for access in afresh for step in _asked(access)]
