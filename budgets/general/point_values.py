"""Put one point's values, observations and amounts in place of the inputs' own."""

from decimal import Decimal

from msgspec.structs import replace

from budgets.general.amounts import in_unit, number_and_unit
from budgets.general.observations import doubt_about
from budgets.general.structs import BudgetFile, Point, Quantity, Source
from budgets.general.unit_algebra import LEAST_TEMPERATURE, is_difference_by_unit
from documents.i18n import gettext as _
from documents.units import temperature_scale
from documents.values import BadValue, quoted
from metrology.propagation import Model


def _own_name(file: BudgetFile, point: Point, place: int) -> str:
    for name, quantity in sorted(file.inputs.items(), key=lambda x: x[0] != file.cmc_against):
        if isinstance(text := point.values.get(name), str) and text:
            return f"{text} {quantity.unit}".strip() if text[-1].isdigit() else text
    return _("Point %(number)d") % {"number": place}


def point_names(file: BudgetFile) -> list[str]:
    """A point without a name is called by the CMC's quantity, its first value or its number."""
    names = [each.name or _own_name(file, each, i) for i, each in enumerate(file.points, 1)]
    return [
        name if point.name or names.count(name) == 1 else f"{name} ({place})"
        for place, (name, point) in enumerate(zip(names, file.points, strict=True), 1)
    ]


def component_at(file: BudgetFile, key: str) -> tuple[str, int]:
    """Find the component that "input: label" or "input: number" names."""
    name, _colon, label = (part.strip() for part in key.partition(":"))
    if name not in file.inputs:
        raise BadValue(_("“%(name)s” is not an input.") % {"name": name})
    found = [
        i
        for i, source in enumerate(file.inputs[name].sources)
        if source.given != "observations"
        and label.casefold() in {(source.label or source.given).casefold(), str(i + 1), ""}
    ]
    if len(found) != 1:
        message = _(
            "%(key)s does not name one component with an amount. After the input's name and a "
            "colon, give the component's source or its number, as in “%(name)s: 1”."
        )
        raise BadValue(message % {"key": quoted(key), "name": name})
    return name, found[0]


def _is_difference(quantity: Quantity, figure: Decimal, stated: str) -> bool | None:
    """Tell how to bring a figure to its input's scale of temperature. None if that is in doubt."""
    scales = temperature_scale(stated), temperature_scale(quantity.unit)
    if not all(scales) or scales[0] == scales[1]:
        return True
    if quantity.difference is None:
        by_unit = is_difference_by_unit(quantity.unit)
        return None if not by_unit and is_difference_by_unit(stated) else by_unit
    # °C is also marked as a difference for formulas that count from 0 °C, where 293 K is 20 °C.
    is_small = is_difference_by_unit(stated) or (
        scales[0] == "K" and abs(figure) < LEAST_TEMPERATURE
    )
    return (
        None if quantity.difference and scales[1] != "K" and not is_small else quantity.difference
    )


def _converted(file: BudgetFile, quantity: Quantity, text: str) -> str:
    if doubt := doubt_about(text):
        raise BadValue(doubt)
    difference = _is_difference(quantity, *number_and_unit(text))
    if difference is None and file.convert_units:
        message = _("%(text)s can be a temperature or a difference. Give it in %(unit)s.")
        if quantity.difference is None:
            message = _(
                "%(text)s can be a temperature or a difference. Say at the input which it is."
            )
        raise BadValue(message % {"text": quoted(text), "unit": quantity.unit})
    return in_unit(text, quantity.unit, file.convert_units, bool(difference))


def _with_value(file: BudgetFile, quantity: Quantity, given: str | list[str]) -> Quantity:
    if isinstance(given, str):
        return replace(quantity, value=_converted(file, quantity, given))
    sources, series = list(quantity.sources), [_converted(file, quantity, x) for x in given]
    places = [i for i, source in enumerate(sources) if source.given == "observations"]
    if len(places) > 1:
        raise BadValue(_("The input has several series of observations. Keep one."))
    if places:
        sources[places[0]] = replace(sources[places[0]], observations=series)
    else:
        sources.append(Source("observations", "t", observations=series, label=_("repeatability")))
    return replace(quantity, value="", sources=sources)


def at_point(file: BudgetFile, point: Point, model: Model) -> BudgetFile:
    """Give the budget as it is at one point, with every value in its input's unit."""
    inputs = dict(file.inputs)
    for key, amount in point.amounts.items():
        name, place = component_at(file, key)
        sources = list(inputs[name].sources)
        sources[place] = replace(sources[place], amount=amount or sources[place].amount)
        inputs[name] = replace(inputs[name], sources=sources)
    for name, given in point.values.items():
        if name not in inputs or name not in model.inputs:
            raise BadValue(_("“%(name)s” is not an input.") % {"name": name})
        try:
            inputs[name] = _with_value(file, inputs[name], given) if given else inputs[name]
        except BadValue as error:
            raise BadValue(f"{name}: {error}") from error
    return replace(file, inputs=inputs)
