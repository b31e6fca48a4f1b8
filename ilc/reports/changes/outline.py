"""What has changed in the provider's own sections, and in the order and choice of all."""

from collections.abc import Callable, Iterator

from documents.i18n import gettext as _
from ilc.core.outline import built_in_sections, in_order
from ilc.core.report_snapshot import Change, Writing


def _order(writing: Writing, among: set[str]) -> list[str]:
    order = in_order(writing.order, built_in_sections(), [each.key for each in writing.sections])
    return [key for key in order if key in among]


def changes_in_outline(
    old: Writing, new: Writing, names_someone: Callable[[str], object]
) -> Iterator[Change]:
    """A heading that is gone can no longer be reworded, so one with a name is not repeated."""
    then, now = ({each.key: each for each in writing.sections} for writing in (old, new))
    built_in = built_in_sections()
    titles = {key: each.title for key, each in then.items() if not names_someone(each.title)}
    titles |= {key: each.title for key, each in built_in.items()}
    titles |= {key: each.title for key, each in now.items()}
    was, is_shown = ({*built_in, *own} - {*w.hidden} for w, own in ((old, then), (new, now)))
    for key in built_in | then | now:
        subject = _("Section “%(title)s”") % {"title": titles.get(key, "…")}
        if (key in was) != (key in is_shown):
            before, after = (
                (_("included"), _("left out")) if key in was else (_("none"), _("added"))
            )
            yield Change(subject=subject, before=before, after=after)
        elif key in then and then[key] != now[key]:
            yield Change(subject=subject, before="", after=_("revised"), is_wording=True)
    if _order(old, was & is_shown) != _order(new, was & is_shown):
        yield Change(
            subject=_("Order of the sections"), before="", after=_("changed"), is_wording=True
        )
