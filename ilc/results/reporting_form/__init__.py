"""The reporting form: written for a round, and read back as laboratories really send it."""

from ilc.results.reporting_form.mapping import HeaderColumn, HeaderRow
from ilc.results.reporting_form.own_form import plan_in_form
from ilc.results.reporting_form.reading import Choices, FormReading, read_form
from ilc.results.reporting_form.writing import write_form

__all__ = [
    "Choices",
    "FormReading",
    "HeaderColumn",
    "HeaderRow",
    "plan_in_form",
    "read_form",
    "write_form",
]
