"""Results as laboratories write them: plain, censored, or with a relative uncertainty."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from documents.i18n import gettext as _
from documents.notation import typed
from documents.values import BadValue, quoted, starts_with_number
from ilc.core.plan import MAX_REPLICATES
from metrology.proficiency import Censoring
from metrology.rounding import significant

MAX_METHOD = 200

_SIGN = re.compile(
    r"(?:(?P<below>[<＜≤≦⩽]=?|less than|below)|[>＞≥≧⩾]=?|(?:more|greater) than|above)\s*", re.I
)
_NO_LIMIT = re.compile(
    r"n[./]? ?[dnq]\.?|b\.?[dq]\.?l\.?|b?l[ol]?o?[dq]|not (detect|quantifi)\w+|traces?|absent"
    r"|negative|nicht nachweisbar|ej påvisa[dt]",
    re.I,
)
_RELATIVE = re.compile(r"[%％‰]|\brel(ativ\w*)?\b|per ?cent", re.I)


class Value(NamedTuple):
    number: Decimal
    censored: Censoring = ""

    def __str__(self) -> str:
        return self.censored + typed(self.number)


def without_sign(text: str) -> tuple[Censoring, str]:
    if not (sign := _SIGN.match(text := text.strip())):
        return "", text
    return "<" if sign["below"] else ">", text[sign.end() :]


def lacks_limit(text: str) -> bool:
    """Tell "<LOQ" and "n.d.", which say that a result is censored but not where."""
    censored, rest = without_sign(text)
    return not starts_with_number(rest) if censored else bool(_NO_LIMIT.fullmatch(rest))


def split_censoring(text: str) -> tuple[Censoring, str]:
    """Part a result into its sign of censoring and its number, or raise BadValue.

    >>> split_censoring("< 0,5"), split_censoring("8.52")
    (('<', '0,5'), ('', '8.52'))
    """
    if lacks_limit(text):
        message = _("%(text)s gives no limit. Write the limit as a number, such as <0.05.")
    elif re.search(r"±|\+/?-", text):
        message = _("%(text)s has a ±. Give the result alone, and U in its own column.")
    else:
        return without_sign(text)
    raise BadValue(message % {"text": quoted(text)})


def too_many() -> str:
    return _("At most %(limit)d replicates can be reported.") % {"limit": MAX_REPLICATES}


def one_result(values: Sequence[Value]) -> tuple[list[Decimal], Censoring]:
    """Join the replicates of a measurand, or raise BadValue. "<10" twice is "<10"."""
    if len(values) > MAX_REPLICATES:
        raise BadValue(too_many())
    if not any(each.censored for each in values):
        return [each.number for each in values], ""
    if len(set(values)) > 1:
        raise BadValue(
            _(
                "A value such as <10 has no mean with other replicates. Give either numbers "
                "alone, even those below your limit, or one such value for the whole result."
            )
        )
    return [values[0].number], values[0].censored


def may_be_relative(text: str) -> bool:
    return bool(_RELATIVE.search(text))


def absolute(percent: Decimal, mean: Decimal) -> Decimal:
    """Turn a relative uncertainty into the result's unit, with three significant digits.

    >>> absolute(Decimal(5), Decimal("8.54"))
    Decimal('0.427')
    """
    return significant(float(abs(mean) * percent / 100), 3)
