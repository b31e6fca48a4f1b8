from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from ilc.enrolment.forms import MAX_ADDRESSES
from ilc.models.customers import Customer
from provider.access import ProviderAccess, page, provider_view
from provider.customers import actions, importing, inviting, listing
from provider.customers.forms import ContactFormSet, CustomerFilterForm, CustomerForm, ImportForm
from provider.exports import workbook_of
from web.edit_guard import EditGuard
from web.pages import outcome, posted, refusals_on
from web.rate_limits import limited

ROWS = 50
MOST_PREVIEWED = 200


def _customer(access: ProviderAccess, customer_id: UUID) -> Customer:
    return get_object_or_404(access.provider.customers, id=customer_id)


@provider_view
def customers(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    form = CustomerFilterForm(request.GET)
    found = listing.with_counts(listing.customers_of(access.provider, **form.chosen()))
    listed = Paginator(found, ROWS).get_page(request.GET.get("page"))
    return page(
        request,
        access,
        "customers/list",
        form=form,
        listed=listed,
        rows=[(each, listing.invitee_of(each)) for each in listed],
        has_any=bool(listed) or access.provider.customers.exists(),
        rounds=inviting.open_rounds(access.provider).values_list("id", "identifier", "title"),
        may_invite_all=1 < listed.paginator.count <= MAX_ADDRESSES,
    )


@provider_view
def customer(request: HttpRequest, access: ProviderAccess, customer_id: UUID) -> HttpResponse:
    shown = _customer(access, customer_id)
    return page(
        request,
        access,
        "customers/customer",
        customer=shown,
        invitee=listing.invitee_of(shown),
        participations=listing.participations_of(shown),
        invitations=listing.invitations_of(shown),
    )


@provider_view
def edit(
    request: HttpRequest, access: ProviderAccess, customer_id: UUID | None = None
) -> HttpResponse:
    saved = _customer(access, customer_id) if customer_id else None
    form = CustomerForm(posted(request), instance=saved and _customer(access, saved.id))
    initial = list(saved.contacts.values(*actions.CONTACT_FIELDS)) if saved else []
    contacts = ContactFormSet(posted(request), initial=initial, prefix="contacts")
    rows = [saved] if saved else []
    guard = EditGuard(request, lambda: actions.described(saved) if saved else {}, *rows)
    if all([form.is_valid(), contacts.is_valid()]):
        with refusals_on(form), access.changing(), guard.saving():
            stored = actions.save_customer(access, saved, contacts.cleaned_data, **form.details())
            messages.success(request, _("The customer is saved."))
            return redirect("provider:customer", access.provider.id, stored.id)
    context = {"form": form, "contacts": contacts, "guard": guard, "customer": saved}
    return page(request, access, "customers/edit", **context)


@provider_view
@require_POST
def remove(request: HttpRequest, access: ProviderAccess, customer_id: UUID) -> HttpResponse:
    removed = _customer(access, customer_id)
    with outcome(request, _("%(name)s is removed.") % {"name": removed}):
        actions.remove_customer(access, removed)
    return redirect("provider:customers", access.provider.id)


@provider_view
@require_POST
def separate(request: HttpRequest, access: ProviderAccess, customer_id: UUID) -> HttpResponse:
    shown = _customer(access, customer_id)
    done = _("The laboratory now has this record of its own. Move any contacts that belong here.")
    with outcome(request, done):
        shown = actions.separate_laboratory(access, shown)
    return redirect("provider:customer", access.provider.id, shown.id)


@provider_view
def import_table(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    form = ImportForm(posted(request), request.FILES or None, access)
    if form.is_valid():
        with refusals_on(form):
            rows = form.cleaned_data["rows"]
            if form.cleaned_data["is_checked"]:
                mends = form.cleaned_data["mends"]
                counts = importing.counts(importing.import_customers(access, rows, mends))
                done = _("Added: %(added)d. Changed: %(changed)d. As before: %(unchanged)d.")
                messages.success(request, done % counts)
                return redirect("provider:customers", access.provider.id)
            found = importing.merge(access.provider, rows)
            # What is overwritten matters more than what is new.
            changed = sorted((e for e in found if e.changes), key=lambda each: not each.before)
            return page(
                request,
                access,
                "customers/preview",
                form=form,
                counts=importing.counts(found),
                shown=changed[:MOST_PREVIEWED],
                more=len(changed[MOST_PREVIEWED:]),
            )
    return page(request, access, "customers/import", form=form)


def _ticked(request: HttpRequest, access: ProviderAccess) -> list[Customer]:
    if "all" in request.POST:
        found = listing.customers_of(access.provider, **CustomerFilterForm(request.GET).chosen())
    else:
        ids = request.POST.getlist("customer")
        found = access.provider.customers.filter(id__in=ids).prefetch_related("contacts")
    if not (ticked := list(found[: MAX_ADDRESSES + 1])):
        raise ValidationError(_("First tick the customers to invite."))
    return ticked


@provider_view
@require_POST
def invite(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    """Show who would be invited, and invite them once that is confirmed."""
    back = reverse("provider:customers", args=[access.provider.id], query=request.GET)
    try:
        ticked, rounds = _ticked(request, access), inviting.open_rounds(access.provider)
        if not (round := rounds.filter(id__in=request.POST.getlist("round")).first()):
            raise ValidationError(_("Choose a round that is published and has no draft yet."))
        if "confirmed" not in request.POST:
            found = inviting.invitees(round, ticked)
            count = sum(not each.why_not for each in found)
            context = {"round": round, "invitees": found, "count": count, "back": back}
            return page(request, access, "customers/invite", **context)
        count = sum(not each.why_not for each in inviting.invite_customers(access, round, ticked))
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect(back)
    done = ngettext("%(count)d invitation made.", "%(count)d invitations made.", count)
    messages.success(request, done % {"count": count})
    return redirect("ilc:laboratories", round.id)


@provider_view
@limited("document")
def workbook(request: HttpRequest, access: ProviderAccess) -> HttpResponseBase:
    found = listing.customers_of(access.provider, **CustomerFilterForm(request.GET).chosen())
    return workbook_of(access.provider, _("Customers"), listing.customers_table(found))
