"""Put the outcomes together as a document for the provider to file."""

import math
import platform
from datetime import datetime
from decimal import Decimal
from importlib.metadata import version

from documents.blocks import (
    Block,
    Bullets,
    Cell,
    Column,
    Document,
    Fact,
    Facts,
    Note,
    Paragraph,
    Row,
    Section,
    Table,
    number_cell,
    numbered,
)
from documents.i18n import gettext as _
from documents.notation import plain
from metrology import __version__
from metrology.rounding import round_half_away
from ringtrial.validation import comparisons, histories, key_comparisons, tools
from ringtrial.validation.checks import Check, Outcome, outcome_of

_LIBRARIES = ["numpy", "scipy", "msgspec", "Django", "matplotlib", "typst"]


def recompute() -> list[Outcome]:
    examples = [
        *comparisons.examples(),
        *key_comparisons.examples(),
        *histories.examples(),
        *tools.examples(),
    ]
    return [*map(outcome_of, examples)]


def _verdict(agrees: bool) -> Cell:
    return Cell(_("agrees")) if agrees else Cell(_("DIFFERS"), style="alert")


def _figure(x: Decimal) -> Cell:
    return Cell(plain(x), x)


def _row(check: Check) -> Row:
    x = check.obtained
    is_number = x is not None and math.isfinite(x)
    obtained = _figure(round_half_away(x or 0, check.places + 2)) if is_number else Cell(_("none"))
    cells = [Cell(check.what), _figure(Decimal(check.expected)), obtained]
    return Row([*cells, _figure(check.allowed), _verdict(check.agrees)], group=check.group)


def _section(outcome: Outcome) -> Section:
    example = outcome.example
    blocks: list[Block] = [Paragraph(example.source)]
    if outcome.error:
        blocks.append(Note(_("It could not be computed"), [Paragraph(outcome.error)], warning=True))
    else:
        figures = [_("Expected"), _("Obtained"), _("Allowed difference")]
        columns = [Column(_("Figure")), *(Column(each, numeric=True) for each in figures)]
        rows = [_row(check) for check in outcome.checks]
        blocks.append(Table(example.title, [*columns, Column(_("Outcome"))], rows))
    return Section(example.title, blocks)


def _summary(outcomes: list[Outcome]) -> Table:
    columns = [Column(_("Example")), Column(_("Expected figures are"))]
    columns += [Column(_("Figures"), numeric=True), Column(_("Agree"), numeric=True)]
    rows = [
        Row(
            [
                Cell(each.example.title),
                Cell(_("published") if each.example.is_published else _("computed elsewhere")),
                number_cell(Decimal(len(each.checks))),
                number_cell(Decimal(sum(check.agrees for check in each.checks))),
                _verdict(each.agrees),
            ]
        )
        for each in outcomes
    ]
    return Table(_("Summary"), [*columns, Column(_("Outcome"))], rows)


def status_of(outcomes: list[Outcome]) -> str:
    if all(each.agrees for each in outcomes):
        return _("All %(n)d figures agree") % {"n": sum(len(each.checks) for each in outcomes)}
    return _("FAILED: do not rely on this installation until the cause is found")


def _scope() -> Section:
    text = _(
        "Each example was computed when this record was made, by the code that the site runs. A "
        "figure agrees if it is within half a unit of the expected figure’s last digit, unless "
        "its table allows more. Make a new record after each upgrade. It does not show:"
    )
    gaps = [
        _("that your own data were entered rightly, or that a method suits your scheme;"),
        _(
            "every option. A reference laboratory’s linear drift, censored results, pairs of "
            "laboratories, Mandel’s k and curves other than lines are covered by the project’s "
            "tests alone;"
        ),
        _(
            "that drift and loops come out as in a published comparison. They are checked on "
            "simulated data only, since none could be had in full;"
        ),
        _("that a given report is right. For that, recompute it from its evidence bundle;"),
        _("that access control, backups and mail work on this site."),
    ]
    return Section(_("Scope"), [Paragraph(text), Bullets([*gaps])])


def document_of(outcomes: list[Outcome], now: datetime, site: str, by: str = "") -> Document:
    status = status_of(outcomes)
    facts = [
        Fact(_("Outcome"), status),
        Fact(_("Software"), f"Ringtrial {__version__}"),
        Fact(_("Installation"), site),
        Fact(_("Computed"), f"{now:%Y-%m-%d %H:%M %Z}"),
        Fact(_("Asked for by"), by),
        Fact(
            _("System"),
            f"Python {platform.python_version()}, {platform.system()} {platform.machine()}",
        ),
        Fact(_("Libraries"), ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)),
    ]
    review = [Fact(name) for name in (_("Reviewed by"), _("Date"), _("Signature"))]
    return Document(
        title=_("Validation record"),
        subtitle=_("Known answers, recomputed by the installed software"),
        issuer="Ringtrial",
        identifier=f"validation-{__version__}-{now:%Y-%m-%d}",
        status=status,
        stamp="" if all(each.agrees for each in outcomes) else _("FAILED"),
        issued_at=now,
        front=[Facts([fact for fact in facts if fact.value]), _summary(outcomes)],
        sections=numbered(
            [_scope(), *map(_section, outcomes), Section(_("Review"), [Facts(review, blank=True)])]
        ),
        end_mark=_("End of the validation record"),
    )
