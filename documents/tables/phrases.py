"""What a header or a note says, in words, of the sign, coverage and unit of numbers."""

import re

_REFERENCE = (
    r"(?:ref(?:erence|erenz|erens)?\.?|true|standard|std|nominal|soll|normal|[ée]talon"
    r"|référence|refer[eê]ncia|patr[oó]n|padr[ãa]o|riferimento|referentie)"
    r"(?: ?(?:value|wert|värde))?"
)
_READING = (
    r"(?:readings?|indicat\w+|measured|mean|display\w*|dut|uu[tc]|ist|anzeige|mess|visning|lecture"
    r"|lectura|leitura|lettura|indica[cçz]\w+|aanwijzing)"
    r"(?: ?(?:value|wert))?"
)
_MINUS = r"\s{0,3}(?:[-−–—]|minus)\s{0,3}(?:the )?"
_DEFINITIONS = {
    "error": re.compile(rf"\b{_READING}{_MINUS}{_REFERENCE}(?!\w)", re.I),
    "correction": re.compile(rf"\b{_REFERENCE}{_MINUS}{_READING}(?!\w)", re.I),
}
_CORRECTION = (
    r"(?:corrections?|korrektion(?:e[rn]|swerte?)?|korrektur(?:en|werte?)?|correcci[oó]n(?:es)?"
    r"|correc?[çc](?:[ãa]o|[õo]es)|correzion[ei]|correcties?|korrigering(?:ar)?)"
)
_NAMES = {
    "error": re.compile(
        r"\b(?:errors?|deviations?|fehler|abweichung|erreur|erro|errore|fout|afwijking)\b", re.I
    ),
    "correction": re.compile(rf"\b{_CORRECTION}\b", re.I),
}
_DENIED = re.compile(
    r"\b(?:no|not|without|opposite of|keine?|ohne|ing(?:en|a)|utan|sans|sin|sem|senza|zonder|geen)"
    rf" (?:\w+ )?{_CORRECTION}",
    re.I,
)
_TO_BE_ADDED = re.compile(r"\b(?:add(?:ed)?|be applied) (?:\w+ )?to the (?:read|indic)", re.I)
# Corrections that the laboratory made on its way to the result.
_ALREADY_MADE = re.compile(r"\b(?:applied|included|made|factors?)\b|corrections? for\b", re.I)

_NUMBER = r"([0-9]{1,2}(?:[.,][0-9]{1,6})?)(?![0-9])"
STATED_K = re.compile(
    rf"\b(?:at |for |with )?k\s*=\s*{_NUMBER}|(?<![\w.,]){_NUMBER}[ -]?(?:σ|sigma\b)"
    rf"|\b(?:coverage factor|täckningsfaktorn?|Erweiterungsfaktor|dekkingsfactor"
    r"|facteur d.élargissement|fac?tt?ore? d[ei] (?:co[bp]ertura|abrangência))(?: k)?"
    rf"(?: of| is| was| de|:| ?=)? ?{_NUMBER}",
    re.I,
)
# 95 % is what everyone means, and so says nothing.
OTHER_PROBABILITY = re.compile(
    r"(?:p\s*=\s*)?(?<![\d.,])((?:68|9[0789])(?:[.,][0-9]{1,3})?)\s*%(?! ?[rh])", re.I
)
STANDARD = re.compile(
    r"\b(?:standaa?rd|std\b\.?|t[ií]pica|est[aá]ndar|padr[ãa]o|(?:type|tipo)(?! ?[AB]\b)"
    r"|combin[ae]da?|kombiniert|composée|composta)(?!\w)",
    re.I,
)
EXPANDED = re.compile(
    r"\b(?:expanded|erweiterte?|[ée]largie|expandida|estesa|uitgebreide?|utvidgad)\b", re.I
)
RELATIVE = re.compile(r"\brel(?:ati(?:v|e[fv])\w*)?\b(?!\.? ?(?:hum|feucht|luft|fukt))", re.I)
_UNIT = re.compile(
    r"[%‰°º].{0,6}|pp[mb]|psi|deg ?[CF]|[pnµμumchkMG]?(?:g|m|s|A|V|W|K|N|Nm|Pa|bar|Hz|Ω|ohm|[lL])"
)
_ALL_IN = re.compile(
    r"(?:\b(?:values|results|errors|figures|numbers|data|Werte|värden|valeurs)"
    r"(?: are| sind| är)?(?: given| stated| expressed)? (?:in|i|en) |^(?:units?|Einheit|enhet): ?)"
    r"[(\[]?((?:[%°] )?[^\s,;)\]]+)",
    re.I,
)


# Full-width ASCII, and other signs that East Asian and Arabic keyboards give for the same.
_NARROW: dict[int, str] = {0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}
_NARROW |= {ord(wide): sign for wide, sign in zip("\u3000【】〔〕﹪٪", " [][]%%", strict=True)}
_NARROW |= {ord("℃"): "°C", ord("℉"): "°F"}


def narrowed(text: str) -> str:
    r"""Write signs as the patterns here expect them. NFKC would also turn 10² into 102.

    >>> narrowed("U\uff08k\uff1d1\uff09 10² ℃")
    'U(k=1) 10² °C'
    """
    return text if text.isascii() else text.translate(_NARROW)


def is_unit(text: str) -> bool:
    """Tell a common unit from a word. Rare ones are not known."""
    return bool(_UNIT.fullmatch(text))


def split_sense(remark: str) -> tuple[str, str]:
    """Take what a header's remark says of the sign from the rest of it.

    >>> split_sense("(ref - DUT) mg")
    ('correction', '( ) mg')
    """
    senses = []
    for sense, pattern in [*_DEFINITIONS.items(), *_NAMES.items()]:
        remark, count = pattern.subn(" ", remark)
        senses += [sense] * count
    return next(iter(senses), ""), remark


def sense_of_note(text: str) -> str:
    """Give "error" or "correction" if a title or note says that the values are such.

    >>> sense_of_note("We state corrections"), sense_of_note("No corrections were applied")
    ('correction', '')
    """
    text = narrowed(text)
    defined = [sense for sense, pattern in _DEFINITIONS.items() if pattern.search(text)]
    if defined or _DENIED.search(text):
        return defined[0] if len(defined) == 1 else ""
    named = _NAMES["correction"].search(text) and not _ALREADY_MADE.search(text)
    return "correction" if named or _TO_BE_ADDED.search(text) else ""


def coverage_factors_in(text: str) -> list[str]:
    """Find each k, as it is written.

    >>> coverage_factors_in("1σ, or a coverage factor of 2,5")
    ['1', '2,5']
    """
    return ["".join(groups) for groups in STATED_K.findall(narrowed(text))]


def unit_of_note(text: str) -> str:
    """Give the unit that a note states for all values.

    >>> unit_of_note("All values in °C."), unit_of_note("Put values in green cells")
    ('°C', '')
    """
    stated = _ALL_IN.search(narrowed(text))
    return unit if stated and is_unit(unit := stated[1].rstrip(".:")) else ""
