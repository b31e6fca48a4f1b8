"""The engine's messages name the command's flags. A page and a document need words instead."""

import re

from documents.i18n import gettext as _
from ilc.core.wording import SYMBOLS, method_names


def _phrases() -> dict[str, str]:
    return {
        "--transport needs --reference, and one of .*": _(
            "A transport uncertainty needs least squares, or a reference laboratory with an "
            "allowance for drift."
        ),
        r"--score z-prime(?=\))": _("choose it as the score"),
        "See --score": _("Choose another score"),
        "see --censored": _("they can be counted as the limit, or half of it"),
        "--method:": _("The method:"),
        "--sigma-pt gives": _("a σ_pt gives"),
        "give --sigma-pt": _("give a σ_pt"),
        "--sigma-pt": "σ_pt",
        "--drift linear": _("a linear drift"),
        "--drift-limit": _("the limit of the drift"),
        "--tolerance": _("the limit of the per cent difference"),
        "--transport": _("the transport uncertainty"),
        "--strict": _("Passing only below 1.00"),
        "--pairwise": _("the table of pairs"),
    }


def without_flags(text: str) -> str:
    """Put a message in the words of the page."""
    if "--" not in text:
        return text
    for flags, words in _phrases().items():
        text = re.sub(flags, words, text)
    methods, scores = method_names(), {str(key): each for key, each in SYMBOLS.items()}
    text = re.sub(r"--method ([\w-]+)", lambda m: f"“{methods.get(m[1], m[1])}”", text)
    text = re.sub(r"--score ([\w-]+)", lambda m: f"{_('the score')} {scores.get(m[1], m[1])}", text)
    return text if text.startswith(("σ", "z")) else text[0].upper() + text[1:]
