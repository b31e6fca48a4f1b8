"""The list of references: each work that the printed sections name, and no other."""

import re
from collections.abc import Iterable, Iterator

from documents.blocks import Bullets, Listing, Note, Paragraph, Section, Text
from documents.i18n import gettext as _

# By the words that cite them. Titles are not translated.
_WORKS = {
    r"ISO/IEC\s17043": "ISO/IEC 17043, Conformity assessment – General requirements for the "
    "competence of proficiency testing providers.",
    r"ISO/IEC\s17025": "ISO/IEC 17025, General requirements for the competence of testing and "
    "calibration laboratories.",
    r"ISO\s13528": "ISO 13528, Statistical methods for use in proficiency testing by "
    "interlaboratory comparison.",
    r"ISO\s5725-2": "ISO 5725-2, Accuracy (trueness and precision) of measurement methods and "
    "results – Part 2: Basic method for the determination of repeatability and reproducibility "
    "of a standard measurement method.",
    r"JCGM\s100|\bGUM\b": "JCGM 100, Evaluation of measurement data – Guide to the expression of "
    "uncertainty in measurement.",
    "DerSimonian": "R. DerSimonian and N. Laird, Meta-analysis in clinical trials, Controlled "
    "Clinical Trials 7 (1986) 177.",
    r"Paule(-| and )Mandel": "R. C. Paule and J. Mandel, Consensus values and weighting factors, "
    "Journal of Research of the National Bureau of Standards 87 (1982) 377.",
    "Pommé": "S. Pommé and J. Keightley, Determination of a reference value and its uncertainty "
    "through a power-moderated mean, Metrologia 52 (2015) S200.",
    "Largest consistent subset": "M. G. Cox, The evaluation of key comparison data: determining "
    "the largest consistent subset, Metrologia 44 (2007) 187.",
    "Linear pool|Hierarchical": "A. Koepke, T. Lafarge, A. Possolo and B. Toman, NIST Consensus "
    "Builder user’s manual (2020).",
}


def _prose(blocks: Iterable[object]) -> Iterator[Text]:
    for block in blocks:
        match block:
            case Section() | Note():
                yield from _prose(block.blocks)
            case Listing():
                yield from _prose(each for item in block.items for each in item)
            case Bullets():
                yield from block.items
            case Paragraph():
                yield block.text


def section(printed: Iterable[Section]) -> Section:
    prose = "\n".join(map(str, _prose(printed)))
    cited: list[Text] = [work for words, work in _WORKS.items() if re.search(words, prose)]
    return Section(_("References"), [Bullets(cited)] if cited else [])
