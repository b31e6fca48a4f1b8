"""What a batch or a profile rests on that has since been changed or deleted."""

from django.utils.translation import gettext as _

from budgets.moisture.history import left_out_among, pairs_in
from budgets.moisture.models import Basis, MoistureBatch, MoistureProfile
from budgets.moisture.words import published_title
from documents.notation import written
from documents.values import quoted
from metrology.moisture import PUBLISHED


def _fates(saved: MoistureProfile, bases: list[Basis]) -> list[str]:
    batches = MoistureBatch.objects.filter(organisation=saved.organisation_id)
    found = batches.in_bulk([each.batch for each in bases])
    pairs = {key: list(pairs_in(batch)) for key, batch in found.items()}
    weighed = [each.weighed for own in pairs.values() for each in own]
    left_out = left_out_among(saved.organisation, weighed)
    notices = []
    for basis in bases:
        sound = {each.id for each in pairs.get(basis.batch, []) if not each.is_unsound}
        if basis.batch not in found:
            fate = _("which has been deleted since")
        elif not sound.issuperset(basis.pairs):
            fate = _("whose weighings have been changed since")
        elif not found[basis.batch].in_history:
            fate = _("which has been taken out of the history since")
        elif left_out.keys() & basis.pairs:
            fate = _("of which a pair has been left out since")
        else:
            continue
        message = _("The precision of %(precision)s g/g rests on the batch %(title)s, %(fate)s.")
        words = {"precision": written(basis.precision), "title": quoted(basis.title), "fate": fate}
        notices.append(message % words)
    return notices


def profile_notices(saved: MoistureProfile) -> list[str]:
    return _fates(saved, bases) if (bases := saved.bases()) else []


def batch_notices(saved: MoistureBatch) -> list[str]:
    batch, source = saved.batch(), saved.source
    title = {"title": quoted(batch.profile_title)}
    if source is None:
        titles = {"Published profile", published_title()}
        if batch.profile == PUBLISHED and batch.profile_title in titles:
            return []
        return [_("Its profile, %(title)s, has been deleted since.") % title]
    if source.profile() != batch.profile:
        return [_("Its profile, %(title)s, has changed since.") % title]
    return profile_notices(source)
