from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ilc.check_requests.actions import open_checks
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.next_step import Step


def check_steps(access: Access) -> Iterator[Step]:
    round = access.round
    if not (round.is_under_way and access.may(SEE_SUBMISSIONS)):
        return
    awaited, own = 0, {each.id for each in access.own}
    for id, participation in open_checks(round).values_list("id", "participation"):
        if participation in own:
            text = _("You are asked to check your results, and to confirm or correct them.")
            yield Step(
                round, text, _("Answer the request"), "check-request", (id,), is_awaited=True
            )
        else:
            awaited += 1
    if awaited and access.is_staff:
        text = ngettext(
            "%(count)d laboratory has yet to answer your request to check its results.",
            "%(count)d laboratories have yet to answer your request to check their results.",
            awaited,
        ) % {"count": awaited}
        yield Step(round, text, _("See the requests"), "check-requests", waiting=True)
