"""Who may see and do what. Pages, API and downloads all ask here.

An outsider gets 404; someone on the round who lacks the right gets 403.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from uuid import UUID

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from accounts.models import Membership, Organisation, User
from accounts.organisations import managers_of
from accounts.second_factor import SecondFactorNeeded, is_shut_out, shutting_out
from ilc.models.calibrations import ReferenceCalibration
from ilc.models.certificates import CertificateEvent
from ilc.models.enrolment import Appointment, Participation, Role
from ilc.models.reports import Comment, Report
from ilc.models.rounds import BEFORE_FINAL, Round, Stage
from ilc.models.submissions import PendingSubmission, Submission
from ilc.rounds.features import Feature

Right = frozenset[Role]

READ_PLAN: Right = frozenset(Role)
RUN: Right = frozenset({Role.ORGANISER})
# Only these know who has which code, unless named, and see scores before a draft.
EVALUATE: Right = frozenset({Role.ORGANISER, Role.EVALUATOR})
SEE_CALIBRATIONS: Right = EVALUATE | {Role.REFERENCE}
CALIBRATE: Right = frozenset({Role.ORGANISER, Role.REFERENCE})
SEE_SUBMISSIONS: Right = EVALUATE | {Role.PARTICIPANT}
SEND_CERTIFICATE: Right = RUN | {Role.PARTICIPANT}
COMMENT: Right = frozenset({Role.PARTICIPANT})


@dataclass(frozen=True)
class Access:
    """One user's standing in one round."""

    user: User
    round: Round
    roles: frozenset[Role] = frozenset()
    own: tuple[Participation, ...] = ()
    lacks_second_factor: bool = False  # and so has no roles here

    def may(self, right: Right) -> bool:
        return bool(self.roles & right)

    def require(self, right: Right, participation_id: object = None) -> None:
        """The pilot's staff reach every laboratory, but a participant's rights only their own."""
        is_as_pilot = self.is_staff and self.roles & right == {Role.PARTICIPANT}
        is_foreign = participation_id not in {None, *(each.id for each in self.own)}
        if not self.may(right) or (is_as_pilot and is_foreign):
            raise PermissionDenied(_("Your role in this round does not include this."))

    @property
    def runs(self) -> bool:
        return self.may(RUN)

    @property
    def is_staff(self) -> bool:
        return self.may(EVALUATE)

    @property
    def calibrates(self) -> bool:
        return self.may(CALIBRATE)

    @property
    def sees_calibrations(self) -> bool:
        return self.may(SEE_CALIBRATIONS)

    @property
    def stage(self) -> str:
        """The round's stage for this user. An amendment reopens it for its keepers alone."""
        is_left_out = self.round.is_being_amended and not self.may(SEE_CALIBRATIONS)
        return Stage.FINAL if is_left_out else self.round.stage

    @property
    def is_closed(self) -> bool:
        return self.stage not in BEFORE_FINAL

    @property
    def follows_parcel(self) -> bool:
        return self.stage in self.round.parcel_stages

    @property
    def own_code(self) -> str:
        return self.own[0].code if self.own else ""

    @property
    def role_names(self) -> list[str]:
        names = {role: str(role.label) for role in Role if role in self.roles}
        if any(each.is_pilot for each in self.own):
            names[Role.PARTICIPANT] = _("Pilot laboratory")
        if self.own and not any(p.is_active for p in self.own):
            names[Role.PARTICIPANT] += f" ({self.own[0].get_status_display().lower()})"
        return list(names.values())

    def participations(self) -> QuerySet[Participation]:
        self.require(SEE_SUBMISSIONS)
        everyone = self.round.participations.select_related("laboratory")
        return everyone if self.is_staff else everyone.filter(id__in=[p.id for p in self.own])

    def participation(self, participation_id: UUID | str) -> Participation:
        return get_object_or_404(self.participations(), id=participation_id)

    def enrolled(self, participation_id: UUID | str) -> Participation:
        return get_object_or_404(self.participations().exclude(code=""), id=participation_id)

    def certificate_events(self) -> QuerySet[CertificateEvent]:
        return CertificateEvent.objects.filter(participation__in=self.participations())

    def submissions(self) -> QuerySet[Submission]:
        return Submission.objects.filter(participation__in=self.participations())

    def pending(self) -> QuerySet[PendingSubmission]:
        mine = PendingSubmission.objects.filter(user=self.user)
        return mine.filter(participation__in=self.participations())

    def calibrations(self) -> QuerySet[ReferenceCalibration]:
        self.require(SEE_CALIBRATIONS)
        return ReferenceCalibration.objects.filter(artefact__round=self.round)

    def comments(self) -> QuerySet[Comment]:
        return (
            Comment.objects.filter(participation__in=self.participations())
            .select_related("participation__laboratory", "report", "author", "answered_by")
            .defer("report__stored_snapshot")
        )

    @contextmanager
    def changing(self, right: Right, stages: Collection[str] = Stage.values) -> Iterator[Round]:
        """Open a change: one transaction, with the round locked and its stage checked afresh."""
        self.require(right)
        with transaction.atomic():
            lock(self.round)
            if self.stage not in stages:
                raise ValidationError(
                    _("This cannot be done now: the round's stage is “%(stage)s”.")
                    % {"stage": self.round.get_stage_display()}
                )
            yield self.round


def lock(round: Round) -> None:
    """Make other changes to this round wait until the transaction ends, and reload it."""
    round.refresh_from_db(from_queryset=Round.objects.select_for_update())


def enrolled() -> QuerySet[Participation]:
    """The laboratories that were accepted, whatever became of them later."""
    return Participation.objects.exclude(code="")


def _managed(user: User) -> QuerySet:
    return user.memberships.filter(is_manager=True).values("organisation")


def _evaluated(user: User, key: str) -> QuerySet:
    return user.appointments.filter(role=Role.EVALUATOR).values(key)


def awaiting_second_factor(user: User) -> QuerySet[Organisation]:
    """The providers whose staff the user is on, and that require a second factor of them."""
    return shutting_out(user).filter(
        Q(id__in=_managed(user)) | Q(id__in=_evaluated(user, "round__provider"))
    )


def rounds_of(user: User) -> QuerySet[Round]:
    as_staff = Q(provider__in=_managed(user)) | Q(id__in=_evaluated(user, "round"))
    reachable = Round.objects.exclude(as_staff, provider__in=shutting_out(user))
    return reachable.filter(
        as_staff
        | Q(reference_laboratory__in=user.organisations.all())
        | Q(id__in=user.appointments.values("round"))
        | Q(id__in=_owned(user).values("round"))
    ).select_related("provider")


def _memberships(user: User) -> QuerySet[Membership, tuple[UUID, bool]]:
    return Membership.objects.filter(user=user).values_list("organisation", "is_manager")


def entered_by(user: User) -> QuerySet[Participation]:
    """Those of the user's laboratories. A pilot that is named early counts from publication."""
    own = Participation.objects.filter(laboratory__members=user)
    return own.exclude(round__published_at=None, round__imported_from=None)


def _owned(user: User) -> QuerySet[Participation]:
    return entered_by(user).exclude(code="").select_related("laboratory")


def _appointments(user: User) -> QuerySet[Appointment, tuple[UUID, str]]:
    return Appointment.objects.filter(user=user).order_by().values_list("round", "role")


def _tied_to(user: User) -> QuerySet[Round]:
    return Round.objects.filter(
        Q(provider__in=_managed(user))
        | Q(reference_laboratory__in=user.memberships.values("organisation"))
        | Q(id__in=user.appointments.values("round"))
        | Q(id__in=_owned(user).values("round"))
    ).select_related("provider")


class _Ties:
    """What joins a user to one round or to all, by the same three queries."""

    def __init__(self, user: User, only: Round | None = None) -> None:
        self.user, self.manages = user, dict(_memberships(user))
        if only:
            owned = _owned(user).filter(round=only)
            posts = _appointments(user).filter(round=only)
        else:
            owned, posts = _owned(user), _appointments(user)
        self.owned: dict[UUID, list[Participation]] = defaultdict(list)
        for participation in owned:
            self.owned[participation.round_id].append(participation)
        self.appointed: dict[UUID, set[Role]] = defaultdict(set)
        for id, role in posts:
            self.appointed[id].add(Role(role))
        self.shuts_out = cache(lambda provider: is_shut_out(user, provider))

    def standing(self, round: Round) -> Access:
        roles, own = set(self.appointed.get(round.id, ())), self.owned.get(round.id, [])
        if self.manages.get(round.provider_id):
            roles.add(Role.ORGANISER)
        if roles & EVALUATE and self.shuts_out(round.provider):
            return Access(self.user, round, lacks_second_factor=True)
        if round.reference_laboratory_id in self.manages:
            roles.add(Role.REFERENCE)
        # Enrolment refuses other pairs, but someone can join a second organisation afterwards.
        if roles & EVALUATE:
            own = [p for p in own if p.is_pilot and p.laboratory_id == round.provider_id]
            roles |= {Role.PARTICIPANT} if own else set()
        elif own:
            roles = (roles - {Role.REFERENCE}) | {Role.PARTICIPANT}
        return Access(
            self.user, round, frozenset(roles), tuple(own) if Role.PARTICIPANT in roles else ()
        )


def accesses_in(rounds: Collection[Round], user: User) -> list[Access]:
    ties = _Ties(user)
    return [ties.standing(round) for round in rounds]


def accesses_of(user: User) -> list[Access]:
    """The user's standing in each of `rounds_of`, and in those that ask for a second factor."""
    ties = _Ties(user)
    return [ties.standing(round) for round in _tied_to(user)]


def access_in(round: Round, user: User) -> Access:
    return _Ties(user, round).standing(round)


def access_to(
    user: User,
    round_id: UUID | str,
    where: Feature | None = None,
) -> Access:
    """`where` tells whether the round has what is asked for."""
    id = Round._meta.pk.to_python(round_id)
    round = Round.objects.select_related("provider").filter(id=id).first()
    if not round or (where and not where(round)):
        raise Http404
    access = access_in(round, user)
    if access.lacks_second_factor:
        raise SecondFactorNeeded(access.round.provider)
    if not access.roles:
        raise Http404
    return access


def staff_of(round: Round) -> list[User]:
    evaluators = round.appointments.filter(role=Role.EVALUATOR).select_related("user")
    return [*managers_of(round.provider), *(each.user for each in evaluators)]


def catalogue() -> QuerySet[Round]:
    public = Round.objects.filter(is_by_invitation=False).exclude(published_at=None)
    return public.select_related("provider")


def announced_to(user: User | AnonymousUser) -> QuerySet[Round]:
    """The catalogue, and the rounds by invitation that the user is on or had applied to."""
    if not isinstance(user, User):
        return catalogue()
    own = Q(id__in=rounds_of(user).values("id")) | Q(id__in=entered_by(user).values("round"))
    published = Round.objects.exclude(published_at=None).select_related("provider")
    return published.filter(Q(is_by_invitation=False) | own)


def reports_for(user: User | AnonymousUser) -> QuerySet[Report]:
    """Everyone on the round reads its issued reports, which show what its disclosure allows."""
    readable = Q(is_public=True)
    if isinstance(user, User):
        readable |= Q(round__in=rounds_of(user))
    return Report.objects.filter(readable).select_related("round")


def _report(round_id: UUID, report_id: UUID) -> QuerySet[Report]:
    reports = Report.objects.select_related("round__provider").defer("stored_snapshot")
    return reports.filter(round=round_id, id=report_id)


def report_to_read(
    user: User | AnonymousUser, round_id: UUID, report_id: UUID
) -> tuple[Report | None, Access | None]:
    """One of `reports_for`, without its snapshot, and the user's standing if on its round."""
    report = _report(round_id, report_id).first()
    if report and isinstance(user, User) and (access := access_in(report.round, user)).roles:
        return report, access
    return (report if report and report.is_public else None), None
