"""The pages on which a laboratory sees, changes and removes the CMCs that it keeps."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.organisations import own_organisation
from accounts.saved_results import listed_work
from ilc.follow_up import kept as keeping
from ilc.results.saved.cmc import caution_of, formula_of, kept_by, with_standing
from web.edit_guard import EditGuard
from web.pages import SignedInRequest, outcome, posted, refusals_on


@login_required
def kept_cmcs(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    laboratory = own_organisation(request.user, organisation_id)
    if source := request.POST.get("source"):
        with outcome(request, _("The budget’s CMC is kept.")):
            keeping.keep_formula(request.user, laboratory, source)
        return redirect(request.path)
    kept = with_standing(kept_by(laboratory)).select_related("saved_by")
    context = {
        "laboratory": laboratory,
        "rows": [
            (each, formula_of(each), keeping.range_of(each), caution_of(each)) for each in kept
        ],
        "budgets": listed_work(request.user, laboratory, budgets_only=True),
    }
    return render(request, "ilc/follow_up/kept_cmcs.html", context)


@login_required
def edit_cmc(
    request: SignedInRequest, organisation_id: UUID, cmc_id: UUID | None = None
) -> HttpResponse:
    laboratory = own_organisation(request.user, organisation_id)
    # One that a colleague has removed meanwhile is kept anew, so that the typing is not lost.
    kept = kept_by(laboratory).filter(id=cmc_id).first() if cmc_id else None
    if cmc_id and "title" not in request.POST:
        kept = get_object_or_404(kept_by(laboratory), id=cmc_id)
    form = keeping.KeptCmcForm(posted(request), initial=keeping.initial_of(kept) if kept else {})
    guard = EditGuard(request, lambda: keeping.described(kept), kept) if kept else None
    if form.is_valid():
        with refusals_on(form):
            if kept and guard:
                with guard.saving():
                    keeping.change_cmc(request.user, kept, **form.cleaned_data)
            else:
                keeping.add_cmc(request.user, laboratory, **form.cleaned_data)
            messages.success(request, _("The CMC is kept. Figures stated in rounds do not change."))
            return redirect("ilc:kept-cmcs", laboratory.id)
    context = {"laboratory": laboratory, "form": form, "guard": guard or "", "kept": kept}
    return render(request, "ilc/follow_up/kept_cmc.html", context)


@login_required
@require_POST
def remove_cmc(request: SignedInRequest, organisation_id: UUID, cmc_id: UUID) -> HttpResponse:
    laboratory = own_organisation(request.user, organisation_id)
    get_object_or_404(kept_by(laboratory), id=cmc_id).delete()
    messages.success(request, _("The CMC is removed. Figures stated in rounds do not change."))
    return redirect("ilc:kept-cmcs", laboratory.id)
