from functools import partial
from uuid import UUID

from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.core.wording import with_loop
from ilc.references.replacements import actions
from ilc.references.replacements.forms import ReplacementForm
from ilc.rounds.access import RUN, Access
from ilc.rounds.features import fits_specimens, takes_replacements
from ilc.rounds.pages import ReasonForm, ask_first, asked_loop, page, round_view
from web.pages import posted, refusals_on


@round_view(RUN, where=takes_replacements)
def replace(
    request: HttpRequest, access: Access, artefact_id: UUID, mend: bool = False
) -> HttpResponse:
    artefact = get_object_or_404(access.round.artefacts, id=artefact_id)
    loop = asked_loop(request, access)
    mending = artefact.replacements.filter(loop=loop.number).last() if mend else None
    if mend and not mending:
        raise Http404
    initial = model_to_dict(mending) if mending else {"first_day": access.round.today}
    form = ReplacementForm(posted(request), initial=initial)
    if form.is_valid():
        with refusals_on(form):
            actions.replace_artefact(
                access, artefact, mending=mending, loop=loop.number, **form.cleaned_data
            )
            messages.success(request, _("The replacement is recorded."))
            return redirect("ilc:calibrations", access.round.id)
    context = {
        "artefact": with_loop(artefact, loop.name),
        "is_fitted": fits_specimens(access.round),
    }
    return page(request, access, "drift/replace", form=form, **context)


@round_view(RUN, where=takes_replacements)
def take_back(request: HttpRequest, access: Access, artefact_id: UUID) -> HttpResponse:
    artefact = get_object_or_404(access.round.artefacts, id=artefact_id)
    # The link names the specimen, so that a page left open cannot take back the one before.
    meant, loop = request.GET.get("specimen"), asked_loop(request, access)
    own = artefact.replacements.filter(loop=loop.number)
    found = [each for each in own if meant in {None, str(each.specimen)}]
    if not found:
        raise Http404
    replacement, warnings = found[-1], []
    entered = artefact.calibrations.filter(
        loop=loop.number, specimen=replacement.specimen, superseded=False
    )
    if listed := "; ".join(f"{each.get_kind_display()}, {each.date}" for each in entered):
        text = _(
            "Its calibrations are taken back with it: %(list)s. If they were of the earlier "
            "specimen, enter them again for that one."
        )
        warnings.append(text % {"list": listed})
    if not access.round.is_before_draft:
        warnings.append(
            _(
                "A report has been issued, so this cannot be undone, and the next report lists it "
                "with your reason. A reader who compares the two may be able to tell roughly when "
                "a code measured."
            )
        )
    names = {"artefact": with_loop(artefact, loop.name), "serial": replacement.serial_numbers}
    return ask_first(
        request,
        access,
        partial(actions.take_back_replacement, access, replacement),
        title=_("Take back the replacement of %(artefact)s by %(serial)s?") % names,
        explanation=_(
            "For a replacement that did not take place. Results are judged against the earlier "
            "specimen again. The reference laboratory and those still to measure are told."
        ),
        warning=" ".join(warnings),
        button=_("Take back"),
        done=_("The replacement is taken back."),
        tells_others=True,
        back=reverse("ilc:calibrations", args=[access.round.id]),
        form_class=ReasonForm,
    )
