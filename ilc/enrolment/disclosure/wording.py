"""A round's disclosure in words. It tells only what was announced, so anyone may read it."""

from copy import copy

from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from ilc.core.methods import METHODS
from ilc.core.methods.base import Need
from ilc.models.rounds import Disclosure, Method, Round

# What pages and the API call the blank choice.
AUTOMATIC = "automatic"
KEYS = [*Disclosure.values, AUTOMATIC]


def key_of(disclosure: str) -> str:
    return disclosure or AUTOMATIC


def stored(key: str) -> str:
    return "" if key == AUTOMATIC else key


def name_of(disclosure: str) -> str:
    if disclosure:
        return str(Disclosure(disclosure).label)
    return _("Coded, but scores only if the reference depends on the date")


def _with_plan(round: Round) -> Round:
    """Use the rows that a list of rounds has fetched, and leave none behind to go stale."""
    fetched = copy(round)
    vars(fetched)["_prefetched_objects_cache"] = {**getattr(round, "_prefetched_objects_cache", {})}
    prefetch_related_objects([fetched], "loops", "artefacts__measurands", "artefacts__replacements")
    return fetched


def _needs(round: Round) -> set[Need]:
    every = (each for item in round.artefacts.all() for each in item.measurands.all())
    keys = {each.announced_rule(round.scoring).method for each in every} or {round.scoring.method}
    return {need for key in keys for need in METHODS[key].needs}


def depends_on_date(round: Round) -> bool:
    """Tell whether, by the plan, a reference value would tell a result's date or loop."""
    if not round.has_schedule:
        return False
    needs = _needs(round := _with_plan(round))
    return (
        "dates" in needs
        or ("reference laboratory" in needs and round.method == Method.LINEAR)
        or len(round.loops.all()) > 1
        or any(item.replacements.all() for item in round.artefacts.all())
    )


def in_effect(round: Round, disclosure: str, is_dated: bool | None = None) -> Disclosure:
    if disclosure:
        return Disclosure(disclosure)
    is_dated = depends_on_date(round) if is_dated is None else is_dated
    return Disclosure.SCORES_ONLY if is_dated else Disclosure.CODED


def _on_scores_only(round: Round, is_dated: bool) -> list[str]:
    text = _(
        "The reports say who took part, but not which code is whose. They give only a score and a "
        "verdict for each confidential code. Each laboratory gets its own figures in full."
    )
    if not round.shows_deviations:
        may_add = round.has_schedule and round.is_before_draft
        return [text, *([_("The provider may add each code’s deviation.")] if may_add else [])]
    text = _(
        "The reports say who took part, but not which code is whose. They give only a deviation, "
        "a score and a verdict for each confidential code. Each laboratory gets its own figures "
        "in full."
    )
    risk = _("From the deviations, a reader who knows the schedule may work out a code.")
    return [text, risk] if is_dated else [text]


def _on_coded(round: Round, disclosure: str, is_dated: bool) -> list[str]:
    texts = [
        _(
            "The reports say who took part, but not which code is whose. They give the results "
            "under confidential codes."
        )
    ]
    if is_dated:
        risk = _(
            "With several loops or measurements, that is one degree of equivalence for each code, "
            "and a small uncertainty there can hint at a laboratory that measured often. "
            "The reference value depends on the date, so a reader who knows the schedule could "
            "work out a code."
        )
    elif disclosure:
        risk = _(
            "Should the reference value come to depend on the date, a reader "
            "who knows the schedule could work out a code."
        )
    elif round.shows_deviations:
        risk = _(
            "Should the reference value come to depend on the date, they give scores only, with "
            "each code’s deviation."
        )
    else:
        risk = _("Should the reference value come to depend on the date, they give scores only.")
    return [*texts, risk] if round.has_schedule else texts


def _on_named_round() -> str:
    return _(
        "The reports give each laboratory’s name with its dates of measurement, its results and "
        "its scores. The provider may publish the final report."
    )


def bilateral_statement() -> str:
    """Say what a bilateral discloses."""
    return _(
        "The report gives the laboratory’s name with its date of measurement, its results and its "
        "scores. It goes to the laboratory alone, and the provider does not publish it."
    )


def statement(round: Round, disclosure: str | None = None, is_dated: bool | None = None) -> str:
    """Say what the reports show, under the round's disclosure or else under the one given.

    `is_dated` is for the staff, who know whether the reference has come to depend on the date.
    """
    round = _with_plan(round) if round.has_schedule else round
    disclosure = round.disclosure if disclosure is None else disclosure
    is_dated = depends_on_date(round) if is_dated is None else is_dated
    effective = in_effect(round, disclosure, is_dated)
    if effective == Disclosure.NAMED:
        texts = [bilateral_statement() if round.is_bilateral else _on_named_round()]
    elif effective == Disclosure.CODED:
        texts = _on_coded(round, disclosure, is_dated)
    else:
        texts = _on_scores_only(round, is_dated)
    if effective != Disclosure.NAMED and round.has_schedule and "pilot" in _needs(round):
        texts.append(_("The pilot’s results alone give the reference, which tells its code."))
    return " ".join([f"{effective.label}.", *texts])
