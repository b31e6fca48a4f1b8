"""Every change to a saved budget, and the Monte Carlo job that follows it."""

from functools import partial

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from msgspec.structs import replace

from accounts.editions.actions import copy_title
from accounts.editions.state import state_of
from accounts.models import Organisation, User
from accounts.owned import editing
from budgets.general.calculation import run_point_trials, run_trials
from budgets.general.checking import check, placed
from budgets.general.curve_standing import with_copies
from budgets.general.file import as_json, read_budget, write_budget
from budgets.general.json_values import LINE
from budgets.general.models import SavedBudget, stored
from budgets.general.structs import BudgetFile
from documents.problems import Problem, Refused
from jobs.models import Job
from jobs.queue import job_kind, report_progress, retry

_CHUNKS_PER_REPORT = 20


@job_kind("budgets.simulate")
def simulate_budget(job: Job) -> None:
    budget_id, edition = job.subject.split("/")
    # Both reading and writing name the edition, so a late job cannot meet newer inputs.
    unchanged = SavedBudget.objects.filter(id=budget_id, edition=int(edition))
    if not (budget := unchanged.first()):
        return

    def progress(done: int, total: int) -> None:
        if done % _CHUNKS_PER_REPORT == 0:
            report_progress(job, done, total)

    checked = check(budget.file())
    points = run_point_trials(checked, partial(report_progress, job))
    budget.simulation = stored(run_trials(checked, None if points else progress), points)
    with transaction.atomic():
        unchanged.update(simulation=budget.simulation)
        budget.editions.filter(edition=budget.edition).update(state=state_of(budget))


def problems_of(file: BudgetFile) -> list[Problem]:
    try:
        check(file)
    except Refused as refusal:
        return refusal.problems
    return []


def _fill(user: User, budget: SavedBudget, file: BudgetFile) -> None:
    file = with_copies(user, budget.organisation, file)
    file = replace(file, title=file.title.strip() or _("Untitled budget"))
    try:
        read_budget(write_budget(file))  # whatever is saved can be exported and imported again
    except Refused as refusal:
        raise ValidationError(str(refusal)) from refusal
    budget.title, budget.content, budget.simulation = file.title, as_json(file), {}
    budget.input_order = list(file.inputs)


def _start_trials(budget: SavedBudget) -> None:
    if not problems_of(budget.file()):
        simulate_budget.enqueue(budget.job_subject)


@transaction.atomic
def create_budget(user: User, organisation: Organisation, file: BudgetFile) -> SavedBudget:
    if not user.organisations.filter(id=organisation.id).exists():
        raise PermissionDenied
    budget = SavedBudget(organisation=organisation, saved_by=user)
    _fill(user, budget, file)
    budget.save()
    _start_trials(budget)
    return budget


@transaction.atomic
def save_budget(
    user: User, budget: SavedBudget, file: BudgetFile, edition: int | None, reason: str = ""
) -> None:
    with editing(user, budget, edition, reason):
        _fill(user, budget, file)
    _start_trials(budget)


def convert_units(user: User, budget: SavedBudget) -> None:
    """Let the units of a saved budget count, as its next edition."""
    file = replace(budget.file(), convert_units=True)
    if problems := problems_of(file):
        raise ValidationError([placed(problem) for problem in problems])
    save_budget(user, budget, file, budget.edition, _("Units are converted"))


def copy_budget(user: User, budget: SavedBudget, file: BudgetFile | None = None) -> SavedBudget:
    file = file or budget.file()
    title = copy_title(file.title)[:LINE]
    return create_budget(user, budget.organisation, replace(file, title=title))


def unfinished_job(budget: SavedBudget) -> Job | None:
    return (
        None if budget.simulation or budget.is_past else simulate_budget.latest(budget.job_subject)
    )


def retry_trials(budget: SavedBudget) -> None:
    if job := unfinished_job(budget):
        retry(job)
    elif not (budget.simulation or budget.is_past):  # it went back to an edition without trials
        _start_trials(budget)
