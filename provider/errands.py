"""What a provider's stock, bilaterals and cases ask of a user, for Home."""

from collections.abc import Iterator, Sequence

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Membership, Organisation, User
from ilc.models.reports import Report
from ilc.rounds.next_step import Errand
from provider.cases.access import handled_by
from provider.models.bilaterals import BilateralRequest
from provider.models.cases import Case, HandlerInvitation
from provider.models.stock import DUE_SOON, StockArtefact, StockUse


def errands_of(providers: Sequence[Organisation]) -> Iterator[Errand]:
    doubted = StockUse.objects.filter(stock__provider__in=providers, assessment="")
    text = _("Its calibrations now contradict the final report of %(round)s.")
    for use in doubted.exclude(contradictions=[]).select_related("stock", "artefact__round"):
        named = text % {"round": use.artefact.round.identifier}
        yield Errand(
            str(use.stock), named, _("Look into it"), use.stock.get_absolute_url(), is_awaited=True
        )
    asked = BilateralRequest.objects.filter(offer__provider__in=providers, status="open")
    for each in asked.select_related("offer", "laboratory").reverse():
        named = _("%(name)s asks for this bilateral.") % {"name": each.laboratory}
        yield Errand(str(each.offer), named, _("Answer"), each.get_absolute_url(), is_awaited=True)
    kept = StockArtefact.objects.filter(provider__in=providers, is_retired=False)
    for artefact in kept.filter(next_due__lte=timezone.localdate() + DUE_SOON):
        text, url = _("Have it calibrated."), artefact.get_absolute_url()
        yield Errand(str(artefact), text, _("See the artefact"), url, artefact.next_due)


def case_errands(user: User, providers: Sequence[Organisation]) -> Iterator[Errand]:
    """List the cases that the user handles, and those of the providers that they manage."""
    later = Report.objects.filter(round=OuterRef("round"), number__gt=OuterRef("last_report"))
    to_put_right = Q(status__in=Case.UPHELD, action="") & (Q(appealed=None) | ~Exists(later))
    is_open = Q(status=Case.Status.OPEN)
    asking = Q(provider__in=providers) & (is_open | to_put_right) | handled_by(user) & is_open
    members = Membership.objects.filter(organisation=OuterRef("provider"), user=OuterRef("handler"))
    invited = HandlerInvitation.objects.filter(
        case=OuterRef("id"), accepted_at=None, revoked_at=None, expires_at__gt=timezone.now()
    )
    cases = Case.objects.filter(asking).annotate(is_member=Exists(members), invites=Exists(invited))
    for case in cases.select_related("handler").reverse():
        handler = case.handler if case.is_member or case.handler_is_external else None
        due, is_awaited = case.due if case.is_open else None, True
        if not case.is_open:
            text = _("It was upheld. Put the matter right.")
        elif handler == user:
            text = _("Look into the case, and decide it.")
        elif handler and handler.is_active:
            text, is_awaited = _("%(name)s has yet to decide it.") % {"name": handler}, False
        elif case.invites:
            text, is_awaited = _("The handler has yet to accept the invitation."), False
        else:
            text = _("Name a handler who had no part in the matter.")
        about, url = f"{case}: {case.subject}", case.get_absolute_url()
        yield Errand(about, text, _("Open the case"), url, due, is_awaited)
