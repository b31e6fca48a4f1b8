"""Read a table for the page and the API: within limits, and by the advised method unless told."""

from collections import Counter
from collections.abc import Sequence

from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.problems import Refused
from documents.tables import Book
from documents.values import folded
from ilc.quick.engine.advice import advice_for
from ilc.quick.engine.choices import LEAST_SQUARES, Senseless, choices_from
from ilc.quick.engine.comparison import Comparison, compare, results_in
from ilc.quick.engine.wording import without_flags
from ilc.quick.saved import Entered, Options
from ilc.results.input_tables import ResultRow, laboratories_in, names_specimens

# A page calculates and draws while its reader waits, where a round has jobs for that.
MAX_CELLS, MAX_RESULTS, MAX_POINTS, MAX_LABORATORIES = 20_000, 1000, 40, 200
_NAMES_OF_A_REFERENCE = ("ref", "reference", "ref lab", "reference lab", "reference laboratory")


def _check_size(count: int, limit: int, what: str) -> None:
    if count > limit:
        message = _(
            "A quick comparison takes at most %(limit)d %(what)s, and this table has %(count)d. "
            "Divide it, import it as a round, or use the command “ringtrial evaluate”."
        )
        raise Refused(message % {"limit": limit, "what": what, "count": count})


def laboratories_of(book: Book) -> list[str]:
    """Name the laboratories. A table that is far too large is refused before it is read."""
    cells = sum(len(row) for sheet in book.sheets for row in sheet.rows.values())
    _check_size(cells, MAX_CELLS, _("filled cells"))
    _check_size(len(names := laboratories_in(book)), MAX_LABORATORIES, _("laboratories"))
    return names


def _allowance(rows: list[ResultRow], lab: str) -> str:
    """Allow for drift where the reference laboratory has measured on several dates."""
    own = [row for row in rows if row.lab == lab]
    is_repeated = any(count > 1 for count in Counter(row.key for row in own).values())
    return "mean" if is_repeated and all(row.day for row in own) else "reference-laboratory"


def _advised(rows: list[ResultRow], options: Options) -> Options:
    """Give the consensus that a round's evaluator would be advised to take."""
    all_have_U = {bool(row.U) for row in rows if not row.censored} == {True}
    first = "weighted-mean" if all_have_U and not options.get("sigma_pt") else "median"
    trial = options | {"method": first}
    method = advice_for(compare(rows, choices_from(trial))).method or first
    # The median and the like bring their own σ_pt, and the mean does not.
    lacks_sigma = method == "mean" and not (all_have_U or options.get("sigma_pt"))
    return {"method": method, "sigma_pt": "robust"} if lacks_sigma else {"method": method}


def _entered(book: Book, options: Options, laboratories: Sequence[str]) -> Entered:
    if not (options.get("method") or options.get("reference_lab")):
        usual = {*map(folded, _NAMES_OF_A_REFERENCE)}
        if lab := next((each for each in laboratories if folded(each) in usual), ""):
            options = options | {"reference_lab": lab}
        elif names_specimens(book):
            options = options | {"method": LEAST_SQUARES}
    if not (options.get("method") or options.get("reference_lab")):
        # The advice may be a method that reads the degrees of freedom.
        read = results_in(book, choices_from({"method": "hierarchical-gauss"}))
    else:
        read = results_in(book, choices_from(options))
    _check_size(len({row.key for row in read.rows}), MAX_POINTS, _("points or measurands"))
    _check_size(len(read.rows), MAX_RESULTS, _("results"))
    if not options.get("method"):
        lab = str(options.get("reference_lab", ""))
        options = options | (
            {"method": _allowance(read.rows, lab)} if lab else _advised(read.rows, options)
        )
    return Entered(rows=read.rows, options=options, notes=read.warnings)


def _in_order_of(earlier: Sequence[ResultRow], rows: list[ResultRow]) -> list[ResultRow]:
    """Keep a wide table's order of points through an edit, which shows it as a long table."""
    ranks = {row.key: row.rank for row in earlier}
    if any(row.rank for row in rows) or [*ranks] != [*dict.fromkeys(row.key for row in rows)]:
        return rows
    return [replace(row, rank=ranks[row.key]) for row in rows]


def read_comparison(
    book: Book,
    options: Options,
    laboratories: Sequence[str],
    notes: Sequence[str] = (),
    earlier: Sequence[ResultRow] = (),
) -> tuple[Entered, Comparison]:
    """Raises Senseless for the options and Refused for the table, in the words of the page.

    What is entered names its method, so that saved work does not change with the advice.
    """
    try:
        entered = _entered(book, {key: x for key, x in options.items() if x}, laboratories)
        entered.notes[:0] = notes
        entered.rows = _in_order_of(earlier, entered.rows)
        return entered, entered.compared()
    except Senseless as error:
        raise Senseless(without_flags(str(error))) from error
    except Refused as refused:
        problems = [replace(each, message=without_flags(each.message)) for each in refused.problems]
        raise Refused(problems, refused.questions) from refused
