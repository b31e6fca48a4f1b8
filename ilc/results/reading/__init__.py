"""The one reader of results, for the site, the import and the commands.

`read_form` reads one laboratory's results for a plan, and `long_table` those of many without one.
Both take their headers from `vocabulary`, and their cells through `values` and `uncertainties`.
"""

from documents.tables.mapping import HeaderColumn, HeaderRow
from ilc.results.reading.choices import Choices, FormReading
from ilc.results.reading.form import kind_of_form, read_form
from ilc.results.reading.own_form import plan_in_form

__all__ = [
    "Choices",
    "FormReading",
    "HeaderColumn",
    "HeaderRow",
    "kind_of_form",
    "plan_in_form",
    "read_form",
]
