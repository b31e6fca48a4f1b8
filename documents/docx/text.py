"""Text and equations in Word's terms. A string only ever becomes the text of an element."""

import re
from typing import Any

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import RGBColor
from docx.text.paragraph import Paragraph
from docx.text.run import Run

from documents.blocks import Brackets, Fraction, Power, Rich, Root, Styled, Symbol, Term, Text
from documents.plot_style import ACCENT

QUIET = "#56616c"
_BARRED_FROM_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def storable(text: str) -> str:
    return _BARRED_FROM_XML.sub(lambda c: f"[U+{ord(c[0]):04X}]", text.replace("\r\n", "\n"))


def colour(code: str) -> RGBColor:
    return RGBColor.from_string(code.removeprefix("#"))


def element(tag: str, *children: Any, **attributes: object) -> Any:
    """Make an element that python-docx has no word for. Attributes take the tag's prefix."""
    prefix = tag.partition(":")[0]
    made = OxmlElement(tag, {qn(f"{prefix}:{k}"): str(v) for k, v in attributes.items()})
    made.extend(children)
    return made


def shading(code: str) -> Any:
    return element("w:shd", val="clear", color="auto", fill=code.removeprefix("#"))


def _style(paragraph: Paragraph, run: Run, span: Styled) -> None:
    run.bold, run.italic = run.bold or span.bold or None, span.italic or None
    if span.script:
        setattr(run.font, f"{span.script}script", True)
    if span.link:
        run.underline, run.font.color.rgb = True, colour(ACCENT)
        link = element("w:hyperlink", run._r)
        target = paragraph.part.relate_to(span.link, RELATIONSHIP_TYPE.HYPERLINK, is_external=True)
        link.set(qn("r:id"), target)
        paragraph._p.append(link)


def write(paragraph: Paragraph, text: Text, bold: bool = False, ink: str = "") -> list[Run]:
    runs: list[Run] = []

    def run(string: str) -> Any:
        runs.append(paragraph.add_run(storable(string)))
        if bold:
            runs[-1].bold = True
        if ink:
            runs[-1].font.color.rgb = colour(ink)
        return runs[-1].font

    for span in text.spans if isinstance(text, Rich) else [text]:
        if isinstance(span, str):
            run(span)
            continue
        if isinstance(span, Styled):
            run(span.text)
            _style(paragraph, runs[-1], span)
            continue
        run(span.base).italic = True
        if span.sub:
            run(span.sub).subscript = True
        if span.power:
            run(span.power).superscript = True
    return runs


def write_field(paragraph: Paragraph, name: str) -> None:
    """Add a field that the word processor fills in, such as PAGE."""
    paragraph._p.append(element("w:fldSimple", paragraph.add_run("1")._r, instr=name))


def _math_run(string: str, upright: bool = False) -> Any:
    text = element("m:t")
    text.text = storable(string)
    return element("m:r", *([element("m:rPr", element("m:nor"))] if upright else []), text)


def _symbol(symbol: Symbol) -> Any:
    scripts = {"Sub": symbol.sub, "Sup": symbol.power}
    used = {name: text for name, text in scripts.items() if text}
    if not used:
        return _math_run(symbol.base)
    parts = [element(f"m:{name.lower()}", _math_run(text, True)) for name, text in used.items()]
    return element(f"m:s{''.join(used)}", element("m:e", _math_run(symbol.base)), *parts)


def _term(term: Term) -> Any:
    match term:
        case Symbol():
            return _symbol(term)
        case Fraction():
            over, under = map(_term, term.over), map(_term, term.under)
            return element("m:f", element("m:num", *over), element("m:den", *under))
        case Brackets():
            return element("m:d", element("m:e", *map(_term, term.terms)))
        case Power():
            base, exponent = map(_term, term.base), map(_term, term.exponent)
            return element("m:sSup", element("m:e", *base), element("m:sup", *exponent))
        case Root():
            square = element("m:radPr", element("m:degHide", val=1))
            inside = element("m:e", *map(_term, term.terms))
            return element("m:rad", square, element("m:deg"), inside)
    # LibreOffice would read a bare bar as "or".
    return _math_run(term, upright=term == "|" or (not term.isascii() and len(term) > 1))


def write_equation(paragraph: Paragraph, terms: list[Term]) -> None:
    left = element("m:oMathParaPr", element("m:jc", val="left"))
    paragraph._p.append(element("m:oMathPara", left, element("m:oMath", *map(_term, terms))))
