"""What a method takes and gives to describe itself in a report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from documents.blocks import Block, Fraction, Paragraph, Rich, Term, rich, terms
from ilc.core.observations import Observation
from ilc.core.snapshot import EvaluatedMeasurand, Snapshot


@dataclass(frozen=True)
class Notation:
    """The words and symbols in which one round speaks of its reference values."""

    words: Mapping[str, str]  # such as `reference`, `x` and `U`
    x: str  # these three are spelt for equations
    U: str
    U_squared: str

    def text(self, template: str, **values: object) -> Rich:
        """Fill in `{x}`, `{U}`, `{reference}` and the like, and then read it as `rich` does."""
        return rich(template.format(**self.words), **values)

    def paragraph(self, template: str, **values: object) -> Paragraph:
        return Paragraph(self.text(template, **values))


@dataclass(frozen=True)
class Use(Notation):
    """A method's use in one round: the measurands that it serves, and their observations."""

    snapshot: Snapshot
    measurands: Sequence[EvaluatedMeasurand]
    observations: Sequence[Observation]


@dataclass(frozen=True)
class Description:
    """A block that several methods give alike is printed once, after the last of them."""

    text: Rich
    blocks: Sequence[Block] = ()  # equations, and whatever else follows the text
    # The equation of U(d), unless a result is taken as independent of the reference value.
    U_deviation: list[Block] = field(default_factory=list)


def over(numerator: Term, denominator: Term) -> Fraction:
    return Fraction(terms(numerator), terms(denominator))
