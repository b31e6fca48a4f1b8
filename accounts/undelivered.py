"""Mail that has not gone: who may see it, and sending it again."""

from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import drop_mail
from accounts.mail_faults import Cause, end_pause, paused_until
from accounts.models import INVITATION_LIFE, FailedMail, User
from accounts.organisations import managed_by, require_site_administrator
from accounts.second_factor import shutting_out
from jobs.queue import retry

# Sending these again cannot help, unless the sender knows of a change at the other end.
_FINAL = [Cause.RECIPIENT, Cause.CONTENT]


def _undelivered() -> QuerySet[FailedMail]:
    return FailedMail.objects.filter(state=FailedMail.State.OPEN)


def _recent() -> QuerySet[FailedMail]:
    """What the administrator is told of. Nobody can discard mail about an account."""
    return _undelivered().filter(job__created_at__gt=timezone.now() - INVITATION_LIFE)


def for_the_site_to_mend() -> QuerySet[FailedMail]:
    return _recent().exclude(cause__in=_FINAL)


def undelivered_about(round_id: UUID) -> QuerySet[FailedMail]:
    return _undelivered().filter(round=round_id, is_invitation=False)


def undelivered_for(user: User) -> QuerySet[FailedMail]:
    """What was sent for an organisation that the user manages, or a round that they evaluate.

    A participant is never a sender: what it does can cause mail to other laboratories. Mail about
    an account has no organisation, and so is shown to nobody.
    """
    evaluated = user.appointments.filter(role="evaluator").values("round")
    is_theirs = Q(organisation__in=managed_by(user)) | Q(round__in=evaluated, is_invitation=False)
    return _undelivered().filter(is_theirs).exclude(organisation__in=shutting_out(user))


def undelivered_counts(user: User) -> tuple[int, int]:
    """How many are the user's own, and how many on the site are for its administrator to mend."""
    if not _undelivered().exists():
        return 0, 0
    on_site = for_the_site_to_mend().count() if user.is_site_administrator else 0
    return undelivered_for(user).count(), on_site


def resend(failed: FailedMail) -> None:
    if paused_until():
        raise ValidationError(
            _("Mail is paused until the site's login is corrected. It will then go by itself.")
        )
    if failed.has_expired:
        raise ValidationError(_("This invitation has expired. Make a new one."))
    retry(failed.job)


def discard(failed: FailedMail) -> None:
    drop_mail(FailedMail.objects.filter(job=failed.job_id))


def counts_by_cause(administrator: User) -> list[tuple[Cause, int]]:
    require_site_administrator(administrator)
    rows = _recent().values_list("cause").annotate(count=Count("job")).order_by("-count")
    return [(Cause(cause), count) for cause, count in rows]


@transaction.atomic
def resume(administrator: User) -> None:
    """End a pause, and try again all that a fault of the site's own has held up."""
    require_site_administrator(administrator)
    end_pause()
    for failed in for_the_site_to_mend().select_related("job"):
        retry(failed.job)
