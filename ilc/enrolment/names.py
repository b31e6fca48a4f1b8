"""Keeping laboratories' names away from their codes."""

import re
from collections.abc import Collection
from functools import cached_property

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from documents.values import folded
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round

# Words that many laboratories have in their names, and that ordinary sentences have too.
_COMMON = set(
    "calibration center centre certificate company desk error gmbh institute laboratories "  # noqa: SIM905
    "laboratory limited measurement metrology national quality reference research result "
    "service services standard standards technical test testing that with".split()
)


def _words(text: str) -> list[str]:
    return [folded(word) for word in re.findall(r"\w+", text)]


def _spaced(text: str) -> str:
    return f" {' '.join(_words(text))} "


def _is_plain(code: str) -> bool:
    return code.isdigit() or (code.isalpha() and len(code) < 4)


class Names:
    """The names of a round's laboratories and of their members, to look for in texts.

    Those that a named round's reports name anyway are left out.
    """

    def __init__(self, round: Round) -> None:
        self.round = round

    @cached_property
    def _hidden(self) -> QuerySet[Participation]:
        everyone = self.round.participations.all()
        if not self.round.is_named:
            return everyone
        return everyone.exclude(id__in=[p.id for p in everyone if p.is_named_in(self.round)])

    @cached_property
    def _laboratories(self) -> list[tuple[str, str, str]]:
        """Each name, the same as spaced words, and its code."""
        rows = self._hidden.values_list("laboratory__name", "code")
        return [(name, _spaced(name), code) for name, code in rows if _words(name)]

    @cached_property
    def _parts(self) -> set[str]:
        laboratories = self._hidden.values("laboratory")
        members = User.objects.filter(organisations__in=laboratories).values_list("name", flat=True)
        names = [*(name for name, _spaced, _code in self._laboratories), *members]
        return set(_words(" ".join(names))) - _COMMON - set(_words(self.round.title))

    def named_in(self, text: str, code: str = "") -> list[str]:
        """Find the names in a text, or with `code` only that of its laboratory."""
        said, every = _spaced(text), self._laboratories if text else []
        return [name for name, words, own in every if words in said and code in ("", own)]

    def others_in(self, text: str, own: Collection[str]) -> list[str]:
        """Find the names in a text but for `own`, and those that are only part of one of `own`."""
        said = _spaced(text)
        for known in map(_spaced, own):
            is_part = any(known in words != known for _name, words, _code in self._laboratories)
            while not is_part and known.strip() and known in said:
                said = said.replace(known, " | ")
        return [
            name for name, words, _code in self._laboratories if words in said and name not in own
        ]

    def parts_in(self, text: str) -> list[str]:
        return sorted({word for word in re.findall(r"\w{4,}", text) if folded(word) in self._parts})

    def with_own_code(self, text: str) -> list[str]:
        """Find the names that a text has with their codes. A bare 7 or A is taken for no code."""
        said, found = _spaced(text), []
        for name, words, code in self._laboratories:
            if code and words in said:
                written = _spaced(f"code {code}" if _is_plain(code) else code)
                if written in said.replace(words, " "):
                    found.append(name)
        return found


def laboratories_named(round: Round, text: str) -> list[str]:
    return Names(round).named_in(text)


def telling_words(round: Round, text: str) -> list[str]:
    """Find words that are part of a participating laboratory's name, or of a member's."""
    return Names(round).parts_in(text)


def check_printed_reason(round: Round, reason: str) -> None:
    if names := laboratories_named(round, reason):
        refusal = _("The report prints this reason, so it must not name %(name)s.")
        raise ValidationError({"reason": refusal % {"name": names[0]}})


def check_tells_no_laboratory(participation: Participation, reason: str) -> None:
    """Refuse a printed reason that points at one laboratory by name or code, in any round."""
    said, name, code = _spaced(reason), str(participation), participation.code
    own_words = set(_words(name)) - _COMMON - set(_words(participation.round.title))
    telling = [name, *participation.laboratory.members.values_list("name", flat=True)]
    telling += sorted(word for word in own_words if len(word) > 3)
    if _is_plain(code):
        telling += [f"{word} {code}" for word in ("code", "laboratory", "lab", "participant")]
    else:
        telling.append(code)
    for each in telling:
        if _words(each) and _spaced(each) in said:
            refusal = _("The report prints this reason, and “%(words)s” tells who it is about.")
            raise ValidationError({"reason": refusal % {"words": each}})


def check_names_no_other(round: Round, reader: Participation | None, **texts: str) -> None:
    """Refuse texts, given by field, that would show a laboratory to another.

    Without a `reader` all laboratories read them.
    """
    names, own = Names(round), [round.provider.name, *([str(reader)] if reader else [])]
    refusal = _("This names %(name)s, and another laboratory would read it. Leave the name out.")
    faults = {
        field: refusal % {"name": found[0]}
        for field, text in texts.items()
        if (found := names.others_in(text.replace("_", " "), own))
    }
    if faults:
        raise ValidationError(faults)


def check_whose_form(participation: Participation, stated: str) -> None:
    """Refuse another participant's form: the receipt would show its name beside its values."""
    own = folded(str(participation))
    if not (stated := folded(stated)) or stated == own:
        return
    for other in participation.round.participations.select_related("laboratory"):
        name = folded(str(other))
        if name == stated or (len(name) > 3 and name in stated and own not in stated):
            refusal = _("This form is from %(other)s, so it cannot be entered for %(own)s.")
            raise ValidationError(refusal % {"other": other, "own": participation})
