"""The participation plan as a document, for an assessor."""

from collections.abc import Sequence

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from accounts.editions.standing import signed
from documents.blocks import Block, Cell, Column, Document, Paragraph, Row, Table
from ilc.follow_up.content import facts, one_line
from ilc.follow_up.plan.status import NOTICE, AreaStatus, PastRound, past_rounds, statuses
from ilc.follow_up.record import entered_notice
from ilc.models.record import Area, ParticipationPlan


def interval(area: Area) -> str:
    years, months = divmod(area.months, 12)
    if months:
        return ngettext("%(n)d month", "%(n)d months", area.months) % {"n": area.months}
    return ngettext("%(n)d year", "%(n)d years", years) % {"n": years}


def uncounted(areas: Sequence[AreaStatus], rounds: Sequence[PastRound]) -> list[PastRound]:
    counted = {each.round.id for status in areas for each in status.counted}
    return [each for each in rounds if each.id not in counted]


def _areas_table(areas: Sequence[AreaStatus]) -> Table:
    headings = [_("Area"), _("Every"), _("Last round"), _("Next due"), _("Status")]
    rows = [
        Row(
            [
                Cell(each.area.name),
                Cell(interval(each.area)),
                Cell(str(each.last or _("none yet"))),
                Cell(str(each.due or _("now"))),
                Cell(each.state_name, style="alert" if each.state == "overdue" else ""),
            ]
        )
        for each in areas
    ]
    note = _(
        "The next round is due one interval after the last that counts, whatever its verdicts. "
        "“Due soon” means within %(days)d days."
    ) % {"days": NOTICE.days}
    return Table(_("Areas"), [*map(Column, headings)], rows, [note], sheet=_("Areas"))


def _rules_table(areas: Sequence[AreaStatus], rounds: Sequence[PastRound]) -> Table:
    headings, rows = [_("Area"), _("Quantities"), _("Rounds not counted"), _("Remark")], []
    for area in (each.area for each in areas):
        left_out = "; ".join(str(each) for each in rounds if each.id in area.not_counted)
        texts = [area.name, ", ".join(area.quantities), left_out, area.remark]
        rows.append(Row([Cell(text or "–") for text in texts]))
    return Table(_("What each area covers"), [*map(Column, headings)], rows, sheet=_("Coverage"))


def _rounds_table(areas: Sequence[AreaStatus]) -> Table:
    headings = [_("Area"), _("Date"), _("Round"), _("Provider"), _("Source"), _("Results")]
    rows = []
    for status in areas:
        for round, outcome in reversed(status.counted):
            is_own = round.is_entered
            source = _("Entered by the laboratory itself") if is_own else _("Issued on this site")
            texts = [status.area.name, str(round.day), round.title, round.provider, source, outcome]
            rows.append(Row([*map(Cell, texts)]))
    return Table(_("The rounds that count"), [*map(Column, headings)], rows, sheet=_("Rounds"))


def plan_document(plan: ParticipationPlan) -> Document:
    laboratory, now = plan.organisation, timezone.localtime()
    rounds = past_rounds(laboratory)
    areas = statuses(plan, rounds)
    counted = [each.round for status in areas for each in status.counted]
    scope = _(
        "This is the laboratory’s own document. The edition holds the areas and their intervals. "
        "The rounds and what is due are those of its record on the date above."
    )
    front: list[Block] = [
        facts(
            (_("Date"), now.date()),
            (_("Areas"), str(len(areas))),
            (_("Overdue"), str(sum(each.state == "overdue" for each in areas))),
        ),
        Paragraph(scope),
    ]
    front += [entered_notice()] if any(each.is_entered for each in counted) else []
    front += [_areas_table(areas), _rules_table(areas, rounds)] if areas else []
    front += [_rounds_table(areas)] if counted else []
    document = Document(
        title=_("Participation plan"),
        subtitle=_("Proficiency tests and other interlaboratory comparisons"),
        issuer=laboratory.name,
        issuer_lines=[one_line(laboratory.address, laboratory.get_country_display())],
        identifier=_("Plan %(day)s") % {"day": now.date()},
        status=laboratory.name,
        issued_at=now,
        front=front,
    )
    return signed(document, plan)
