"""What a provider's stock and bilaterals ask of its managers, for Home."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Organisation
from provider.models.bilaterals import BilateralRequest
from provider.models.stock import DUE_SOON, StockArtefact, StockUse


@dataclass(frozen=True)
class Errand:
    """A thing to do that belongs to no round. It is shown as a round's step is."""

    about: str
    text: str
    button: str
    url: str
    due: date | None = None

    @property
    def is_overdue(self) -> bool:
        return bool(self.due and self.due < timezone.localdate())


def errands_of(providers: Sequence[Organisation]) -> Iterator[Errand]:
    doubted = StockUse.objects.filter(stock__provider__in=providers, assessment="")
    text = _("Its calibrations now contradict the final report of %(round)s.")
    for use in doubted.exclude(contradictions=[]).select_related("stock", "artefact__round"):
        named = text % {"round": use.artefact.round.identifier}
        yield Errand(str(use.stock), named, _("Look into it"), use.stock.get_absolute_url())
    asked = BilateralRequest.objects.filter(offer__provider__in=providers, status="open")
    for each in asked.select_related("offer", "laboratory").reverse():
        named = _("%(name)s asks for this bilateral.") % {"name": each.laboratory}
        yield Errand(str(each.offer), named, _("Answer"), each.get_absolute_url())
    kept = StockArtefact.objects.filter(provider__in=providers, is_retired=False)
    for artefact in kept.filter(next_due__lte=timezone.localdate() + DUE_SOON):
        text, url = _("Have it calibrated."), artefact.get_absolute_url()
        yield Errand(str(artefact), text, _("See the artefact"), url, artefact.next_due)
