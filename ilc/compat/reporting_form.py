"""`ilc.submissions.reporting_form` as released, which both read and wrote the form."""

from ilc.results.blank_form import write_form
from ilc.results.reading import (
    Choices,
    FormReading,
    HeaderColumn,
    HeaderRow,
    plan_in_form,
    read_form,
)

__all__ = [
    "Choices",
    "FormReading",
    "HeaderColumn",
    "HeaderRow",
    "plan_in_form",
    "read_form",
    "write_form",
]
