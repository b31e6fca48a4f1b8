"""A leg's address label, packing list and pro forma invoice."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal

from django.http import FileResponse, Http404
from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.blocks import (
    Block,
    Cell,
    Column,
    Document,
    Fact,
    Facts,
    Label,
    Paragraph,
    Row,
    Table,
    number_cell,
)
from documents.models import download, file_stem
from documents.notation import written
from documents.pdf import render_pdf
from ilc.models.customs import CustomsDeclaration
from ilc.models.money import money
from ilc.models.rounds import Artefact
from ilc.shipping.customs import declaration_of, items_of
from ilc.shipping.legs import Leg, Party

_BLANK = Cell(style="blank")


def _address(party: Party) -> list[str]:
    organisation = party.organisation
    lines = [line.strip() for line in organisation.address.splitlines() if line.strip()]
    return [
        organisation.name,
        *(lines or [_("(No address has been entered.)")]),
        organisation.get_country_display(),
    ]


def _contact(party: Party, with_vat: bool = False) -> list[str]:
    lines = [party.organisation.phone, party.organisation.email]
    if with_vat and party.vat_number:
        lines.append(_("VAT number %(number)s") % {"number": party.vat_number})
    return [line for line in lines if line]


def _paper(leg: Leg, title: str, blocks: list[Block]) -> Document:
    name, *address = _address(leg.sender)
    return Document(
        title=title,
        subtitle=leg.round.title,
        issuer=name,
        issuer_lines=[", ".join(address)],
        identifier=leg.number,
        status="",
        issued_at=timezone.now().astimezone(leg.round.zone),
        front=blocks,
    )


def _heading(leg: Leg, with_vat: bool = False) -> list[Fact]:
    sender, recipient = (
        "\n".join([*_address(party), *_contact(party, with_vat)])
        for party in (leg.sender, leg.recipient)
    )
    comparison = _("%(identifier)s, organised by %(provider)s")
    names = {"identifier": leg.round.identifier, "provider": leg.round.provider}
    return [
        Fact(_("Number"), leg.number),
        Fact(_("Date"), str(leg.round.today)),
        Fact(_("Sender"), sender),
        Fact(_("Recipient"), recipient),
        Fact(_("Comparison"), comparison % names),
    ]


def _label(leg: Leg) -> Label:
    notes = [
        " · ".join(_contact(leg.recipient)),
        _("From: %(sender)s") % {"sender": ", ".join(_address(leg.sender))},
        _("Reference: %(number)s") % {"number": leg.number},
    ]
    return Label(_("To"), _address(leg.recipient), [note for note in notes if note])


def address_label(leg: Leg) -> Document:
    return _paper(leg, _("Address label"), [_label(leg)])


def address_labels(legs: Sequence[Leg]) -> Document:
    """Put the labels of one sender's parcels together, to be cut apart."""
    document = _paper(legs[0], _("Address labels"), [_label(leg) for leg in legs])
    return replace(document, identifier=legs[0].round.identifier)


def _contents(leg: Leg) -> list[tuple[Artefact, CustomsDeclaration, str]]:
    """List each item with its declaration, and with what identifies this loop's specimen."""
    loop, contents = leg.round.loops.filter(number=leg.loop).first(), []
    for item in items_of(leg.round):
        original = loop.serials_of(item) if loop else item.serial_numbers
        serials = [original, *item.replaced_by(leg.loop)][-1]
        kind = _("serial no. %(serials)s") if leg.round.has_schedule else "%(serials)s"
        marks = [f"{item.make} {item.model}".strip(), serials and kind % {"serials": serials}]
        contents.append((item, declaration_of(item), ", ".join(filter(None, marks))))
    return contents


def _lines(*texts: str) -> Cell:
    return Cell("\n".join(filter(None, texts)))


def _times(figure: Decimal | None, quantity: int) -> Cell:
    return _BLANK if figure is None else number_cell(figure * quantity)


def _total_weight(declared: Sequence[CustomsDeclaration]) -> str:
    """Give nothing where a weight is missing, since part of a total would be a false one."""
    weights = [each.weight * each.quantity for each in declared if each.weight is not None]
    is_known = weights and len(weights) == len(declared)
    return f"{written(sum(weights, Decimal(0)))} kg" if is_known else ""


def _total_value(declared: Sequence[CustomsDeclaration]) -> str:
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for each in declared:
        if each.value is None:
            return ""
        totals[each.currency] += each.value * each.quantity
    return " + ".join(money(total, currency) for currency, total in totals.items())


def _facts(known: dict[str, str], to_fill_in: list[str]) -> list[Block]:
    """State what is known, and leave a field for the rest."""
    stated = [Fact(name, text) for name, text in known.items() if text]
    lacking = [name for name, text in known.items() if not text]
    blank = Facts([Fact(name) for name in [*lacking, *to_fill_in]], blank=True)
    return [Facts(stated), blank] if stated else [blank]


def packing_list(leg: Leg) -> Document:
    contents = _contents(leg)
    columns = [
        Column(_("Item")),
        Column(_("Pieces"), numeric=True),
        Column(_("Net weight"), "kg", numeric=True),
        Column(_("Packed")),
        Column(_("Received")),
    ]
    rows = [
        Row(
            [
                _lines(item.name, marks, item.description),
                number_cell(Decimal(declared.quantity)),
                _times(declared.weight, declared.quantity),
                _BLANK,
                _BLANK,
            ]
        )
        for item, declared, marks in contents
    ]
    weight = {_("Total net weight"): _total_weight([each for _item, each, _marks in contents])}
    blocks = _facts(weight, [_("Gross weight"), _("Packed by, and date")])
    table = Table(_("Contents"), columns, rows)
    return _paper(leg, _("Packing list"), [Facts(_heading(leg)), table, *blocks])


def pro_forma_invoice(leg: Leg) -> Document:
    contents = _contents(leg)
    columns = [
        Column(_("Description")),
        Column(_("Tariff code")),
        Column(_("Origin")),
        Column(_("Pieces"), numeric=True),
        Column(_("Net weight"), "kg", numeric=True),
        Column(_("Value of one"), numeric=True),
        Column(_("Value"), numeric=True),
        Column(_("Currency")),
    ]
    rows = [
        Row(
            [
                _lines(each.description or item.name, marks),
                Cell(each.tariff_code) if each.tariff_code else _BLANK,
                Cell(each.get_origin_display()) if each.origin else _BLANK,
                number_cell(Decimal(each.quantity)),
                _times(each.weight, each.quantity),
                _times(each.value, 1),
                _times(each.value, each.quantity),
                Cell(each.currency) if each.currency else _BLANK,
            ]
        )
        for item, each, marks in contents
    ]
    declared = [each for _item, each, _marks in contents]
    totals = {
        _("Total value"): _total_value(declared),
        _("Total net weight"): _total_weight(declared),
        _("Reason for export"): "\n".join(dict.fromkeys(e.reason for e in declared if e.reason)),
    }
    statement = _(
        "The goods are not for sale, and their value is stated for customs purposes only. "
        "I declare that this invoice is true and correct."
    )
    blocks: list[Block] = [
        Facts(_heading(leg, with_vat=True)),
        Table(_("Goods"), columns, rows),
        *_facts(totals, [_("Gross weight"), _("Carrier and waybill number")]),
        Paragraph(statement),
        *_facts({}, [_("Name"), _("Place and date"), _("Signature")]),
    ]
    return _paper(leg, _("Pro forma invoice"), blocks)


PAPERS: dict[str, Callable[[Leg], Document]] = {
    "label": address_label,
    "packing-list": packing_list,
    "pro-forma-invoice": pro_forma_invoice,
}


def _download(document: Document) -> FileResponse:
    name = file_stem(f"{document.identifier}-{document.title}")
    return download(render_pdf(document), f"{name}.pdf")


def download_paper(leg: Leg, paper: str) -> FileResponse:
    if paper not in PAPERS:
        raise Http404
    return _download(PAPERS[paper](leg))


def download_labels(legs: Sequence[Leg]) -> FileResponse:
    if not legs:
        raise Http404
    return _download(address_labels(legs))
