"""Who reaches a case: the provider's managers, its handler, and the laboratory that brought it.

Anyone else gets 404, the round's evaluators included.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from typing import Any, Literal
from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.db.models import Prefetch, Q, QuerySet
from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.organisations import manages
from accounts.second_factor import SecondFactorNeeded, is_shut_out, shutting_out
from documents.models import StoredFile
from ilc.models.reports import Report
from ilc.rounds.pages import View
from provider.access import ProviderAccess
from provider.models.cases import Case, CaseEntry
from web.api.operations import Arguments, Operation, operation
from web.pages import SignedInRequest

Party = Literal["manager", "handler", "complainant"]
Right = frozenset[Party]

MANAGE: Right = frozenset({"manager"})
DECIDE: Right = frozenset({"handler"})
WITHDRAW: Right = frozenset({"manager", "complainant"})
CONDUCT: Right = MANAGE | DECIDE
READ: Right = CONDUCT | WITHDRAW


def all_cases() -> QuerySet[Case]:
    """Load cases with what their lists show."""
    reports = Prefetch("round__reports", Report.objects.defer("stored_snapshot"))
    cases = Case.objects.select_related("provider", "round", "handler", "appealed__report")
    return cases.defer("appealed__report__stored_snapshot").prefetch_related(reports)


def brought_by(user: User) -> Q:
    return Q(participation__laboratory__in=user.memberships.values("organisation"))


def handled_by(user: User) -> Q:
    """A member who leaves the provider leaves its cases too."""
    is_member = Q(provider__in=user.memberships.values("organisation"))
    return Q(handler=user) & (Q(handler_is_external=True) | is_member)


def own_cases(user: User) -> QuerySet[Case]:
    handled = handled_by(user) & ~Q(provider__in=shutting_out(user))
    return all_cases().filter(brought_by(user) | handled)


def acting_handler(case: Case) -> User | None:
    """Give the handler, unless they have left the provider or lost their account."""
    if not (case.handler and case.handler.is_active):
        return None
    is_there = Case.objects.filter(handled_by(case.handler), id=case.id).exists()
    return case.handler if is_there else None


@dataclass(frozen=True)
class CaseAccess:
    """One user's standing in one case."""

    user: User
    case: Case
    parties: Right

    def require(self, right: Right) -> None:
        if not self.parties & right:
            raise PermissionDenied(_("Your part in this case does not include this."))

    def require_writer(self, entry: CaseEntry) -> None:
        if entry.author_id != self.user.id or not entry.is_note:
            raise PermissionDenied(_("Only a note can be taken back, and only by its writer."))

    @property
    def manages(self) -> bool:
        return bool(self.parties & MANAGE)

    @property
    def decides(self) -> bool:
        return bool(self.parties & DECIDE)

    @property
    def conducts(self) -> bool:
        return bool(self.parties & CONDUCT)

    @property
    def may_withdraw(self) -> bool:
        return bool(self.parties & WITHDRAW)

    @property
    def to_provider(self) -> ProviderAccess:
        """For the provider's lock and trail. It does not say that the user is a manager."""
        return ProviderAccess(self.user, self.case.provider)

    def entries(self) -> QuerySet[CaseEntry]:
        entries = self.case.entries.select_related("author").prefetch_related("files")
        entries = entries.filter(Q(taken_back_at=None) | Q(author=self.user))
        return entries if self.conducts else entries.filter(is_internal=False)

    def attachments(self) -> QuerySet[StoredFile]:
        return StoredFile.objects.filter(id__in=self.entries().values("files"))

    @contextmanager
    def changing(self, right: Right) -> Iterator[Case]:
        """Open a change: one transaction, with the provider locked and the case read afresh."""
        self.require(right)
        with self.to_provider.changing():
            self.case.refresh_from_db()
            case_access(self.user, self.case.id).require(right)  # a handler may have been replaced
            yield self.case


def case_access(user: User, case_id: UUID) -> CaseAccess:
    case = get_object_or_404(all_cases(), id=case_id)
    parties: set[Party] = {"manager"} if manages(user, case.provider) else set()
    if case.handler_id == user.id and acting_handler(case):
        if is_shut_out(user, case.provider):
            raise SecondFactorNeeded(case.provider)
        parties.add("handler")
    if Case.objects.filter(brought_by(user), id=case.id).exists():
        parties.add("complainant")
    if not parties:
        raise Http404
    return CaseAccess(user, case, frozenset(parties))


def _arguments(user: User, right: Right, case_id: UUID, **ids: UUID) -> Arguments:
    access = case_access(user, case_id)
    access.require(right)
    arguments: Arguments = {"access": access}
    if "entry_id" in ids:
        entry = arguments["entry"] = get_object_or_404(access.entries(), id=ids["entry_id"])
        access.require_writer(entry)
    if "case_file_id" in ids:
        arguments["attachment"] = get_object_or_404(access.attachments(), id=ids["case_file_id"])
    return arguments


def case_view(right: Right) -> Callable[[View], View]:
    """Guard a view with a right, and hand it `access` and the objects in its address."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: SignedInRequest, **ids: UUID) -> HttpResponseBase:
            return view(request, **_arguments(request.user, right, **ids))

        return login_required(guarded)

    return decorate


def on_case(right: Right, **how: Any) -> Callable[[Callable[..., Any]], Operation]:
    return operation(lambda request, **ids: _arguments(request.user, right, **ids), **how)
