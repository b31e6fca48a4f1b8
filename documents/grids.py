"""What people type or paste into a grid that is not meant as data."""

import re
from collections.abc import Sequence

from documents.i18n import gettext as _
from documents.values import BadValue, folded, is_left_out, parse_tick, quoted, starts_with_number

_NO_REASON = {"", "na", "none", "notapplicable", "entfallt"}
_KEPT = {"ok", "keep", "kept", "use", "used", "include", "included"}


def reason_left_out(text: str) -> str:
    """Give what a cell under "Left out because" holds, or nothing if it keeps the row in.

    >>> [reason_left_out(each) for each in ("No", "-", "n/a", "not measured", "Spilt")]
    ['', '', '', 'not measured', 'Spilt']
    """
    if is_left_out(text):
        return "" if folded(text) in _NO_REASON else text
    try:
        return text if parse_tick(text) else ""
    except BadValue:
        return "" if folded(text) in _KEPT else text


def left_out_by_mistake(text: str) -> str:
    """Word the warning for stored work, whose results stay as they are until it is saved again."""
    message = _("It is left out, with %(text)s as the reason. Edit and save, and it will count.")
    return message % {"text": quoted(text)}


def is_header(numeric_cells: Sequence[str]) -> bool:
    """Tell whether a row has words, and nothing else, in two or more of its columns for numbers.

    >>> is_header(["Capsule (g)", "m_wet", ""]), is_header(["n/a", "-"]), is_header(["spilt", "2"])
    (True, False, False)
    """
    filled = [text for text in numeric_cells if not is_left_out(text)]
    # A reader marks with (?) what it could not read in a row of data.
    words = {t for t in filled if re.match(r"[^\W\d]", t) and not t.endswith("(?)")}
    return len(words) > 1 and not any(map(starts_with_number, filled))


def names_column(text: str, name: str, label: str) -> bool:
    """Tell whether a header is the column's own, with its unit or with none.

    >>> [names_column(each, "m_wet", "Wet (g)") for each in ("wet", "m_wet", "Wet (mg)")]
    [True, True, False]
    """
    return folded(text) in map(folded, (name, name.removesuffix("1"), label, label.split("(")[0]))
