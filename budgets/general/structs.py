"""What a budget file holds. Numbers are text, as they were typed."""

from msgspec import Struct

from accounts.curve_copies import SavedCurve

STATEMENTS = ("gum", "kragten", "monte-carlo", "monte-carlo-shortest")


class Source(Struct):
    """A component as typed. `given` says what `amount` is, or that there are observations."""

    given: str = "u"
    dist: str = "normal"
    amount: str = ""
    k: str = ""
    dof: str = ""
    observations: list[str] = []
    label: str = ""


class CurveUse(Struct):
    """A calibration through which an input is read. The site makes the copy when it saves."""

    calibration: str = ""  # its id
    date: str = ""  # of use, up to which the drift counts
    corrects_drift: bool = False
    copy: SavedCurve | None = None


class Quantity(Struct):
    value: str = ""
    unit: str = ""
    description: str = ""
    sources: list[Source] = []
    resolution: str = ""  # the size of a digit
    difference: bool | None = None  # whether a temperature is a difference, if that is stated
    curve: CurveUse | None = None  # the value, unit and components are then the reading's

    @property
    def unit_in_model(self) -> str:
        return self.curve.copy.x_unit if self.curve and self.curve.copy else self.unit


class Point(Struct):
    """What differs from the inputs' own figures at one point. A number may end in a unit."""

    name: str = ""
    values: dict[str, str | list[str]] = {}  # an input's value, or its observations
    amounts: dict[str, str] = {}  # by "input: label" or "input: number of the component"


class BudgetFile(Struct):
    title: str = ""
    description: str = ""
    model: str = ""
    results: list[str] = []
    units: dict[str, str] = {}  # of the results
    inputs: dict[str, Quantity] = {}
    correlations: list[tuple[str, str, str]] = []
    observed_together: list[list[str]] = []
    k: str = ""
    probability: str = ""
    trials: str = ""
    seed: str = ""
    remarks: list[str] = []  # on how the file was read; not stored
    convert_units: bool = False
    points: list[Point] = []
    unread_points: str = ""  # a pasted table that could not be read, kept to be mended
    cmc_against: str = ""  # the quantity of which the CMC is a function
    statement: str = ""  # one of STATEMENTS; the first unless stated

    @property
    def reports_trials(self) -> bool:
        return self.statement.startswith("monte-carlo")
