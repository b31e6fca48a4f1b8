"""A round's sections in their order, and what a new round starts with."""

from collections.abc import Iterable
from typing import NamedTuple

from django.utils.translation import gettext as _

from ilc.core.outline import APPENDIX, HIDDEN_AT_FIRST, built_in_sections, in_order, moved
from ilc.core.report_snapshot import OwnText, Writing
from ilc.models.audit import Action
from ilc.models.reports import ReportTexts
from ilc.models.rounds import Round
from ilc.models.writing import OwnSection, StandingText
from ilc.rounds.access import Access
from ilc.rounds.audit.trail import record, values_of
from ilc.rounds.features import takes_studies
from ilc.writing.pictures import copy_pictures, shown_in


class Entry(NamedTuple):
    key: str
    title: str
    is_hidden: bool
    kept_because: str = ""
    own: OwnSection | None = None

    @property
    def is_movable(self) -> bool:
        return self.key != APPENDIX


def _lacking(round: Round) -> set[str]:
    """Name the built-in sections that a round of this kind does not print."""
    has = {
        "advisory_group": round.advisory_group,
        "loops": round.has_schedule,
        "studies": takes_studies(round),
        "stability": round.has_schedule,
        "certificates": round.asks_certificates,
        "preliminaries": round.gives_preliminary,
        APPENDIX: round.reports_errors,
    }
    return {key for key, is_there in has.items() if not is_there}


def _order(texts: ReportTexts, own: Iterable[OwnSection]) -> list[str]:
    return in_order(texts.order, built_in_sections(), [each.key for each in own])


def outline(round: Round) -> list[Entry]:
    texts, lacking = ReportTexts.objects.get(round=round), _lacking(round)
    own = list(round.own_sections.all())
    entries = {
        key: Entry(key, each.title, key in texts.hidden, each.kept_because)
        for key, each in built_in_sections().items()
    }
    entries |= {s.key: Entry(s.key, s.title, s.key in texts.hidden, own=s) for s in own}
    return [entries[key] for key in _order(texts, own) if key not in lacking]


def place_name(title: str) -> str:
    return _("After “%(title)s”") % {"title": title} if title else _("First")


def put(round: Round, key: str, after: str) -> None:
    texts = ReportTexts.objects.get(round=round)
    texts.order = moved(_order(texts, round.own_sections.all()), key, after)
    texts.save(update_fields=["order"])


def built_in_before(section: OwnSection) -> str:
    """Give the built-in section that one of the provider's own follows, if any."""
    keys = [each.key for each in outline(section.round) if each.own in (None, section)]
    return ["", *keys][keys.index(section.key)]


def markdown_in(round: Round) -> list[str]:
    texts = ReportTexts.objects.get(round=round)
    own = round.own_sections.values_list("text", flat=True)
    return [*(getattr(texts, name) for name in texts.markdown), *own]


def copy_standing_text(round: Round, standing: StandingText) -> OwnSection:
    section = round.own_sections.create(title=standing.title, text=standing.text)
    copy_pictures(round.provider, round, standing.text)
    put(round, section.key, standing.after)
    return section


def _copy_outline(original: Round, round: Round) -> None:
    texts, keys = ReportTexts.objects.get(round=original), {}
    for each in original.own_sections.all():
        keys[each.key] = round.own_sections.create(title=each.title, text=each.text).key
        copy_pictures(original, round, each.text)
    kept = {name: getattr(texts, name) for name in ("standards", "external", "traceability")}
    markdown = [name for name in texts.markdown if name in kept]
    for name in markdown:
        copy_pictures(original, round, kept[name])
    ReportTexts.objects.create(
        round=round,
        **kept,
        markdown=markdown,
        order=[keys.get(key, key) for key in texts.order],
        hidden=[keys.get(key, key) for key in texts.hidden],
    )


def start_report(round: Round, copy_of: Round | None, with_standing_texts: bool) -> None:
    """Give a new round its original's sections, or else the standing texts that start one."""
    if copy_of:
        _copy_outline(copy_of, round)
        return
    ReportTexts.objects.create(round=round, hidden=[*HIDDEN_AT_FIRST])
    if with_standing_texts:
        # From the last, so that those with one place end up in alphabetical order.
        for standing in round.provider.standing_texts.filter(starts_rounds=True).reverse():
            copy_standing_text(round, standing)


def record_first_sections(access: Access) -> None:
    for each in access.round.own_sections.all():
        record(access, Action.SECTION_SAVED, each, after=values_of(each, ["title", "text"]))


def writing_of(round: Round) -> Writing:
    """Give what a report's snapshot holds of all this."""
    texts, built_in = ReportTexts.objects.get(round=round), built_in_sections()
    own = {each.key: each for each in round.own_sections.all() if each.key not in texts.hidden}
    order = _order(texts, own.values())
    hidden = [key for key in built_in if key in texts.hidden and not built_in[key].kept_because]
    markdown = [name for name in texts.markdown if name not in hidden]
    sections = [OwnText(key=k, title=own[k].title, text=own[k].text) for k in order if k in own]
    printed = [*(getattr(texts, name) for name in markdown), *(each.text for each in sections)]
    return Writing(
        markdown=markdown,
        sections=sections,
        order=[] if order == [*built_in] else order,
        hidden=hidden,
        pictures=shown_in(round, printed),
    )
