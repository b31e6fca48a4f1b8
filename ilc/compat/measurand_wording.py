"""The words of the form for measurands as released. They now follow from a round's plan."""

from functools import partial

from ilc.core.plan import Plan
from ilc.results import asked

headers = partial(asked.headers, Plan(kind="simultaneous"))
labels = partial(asked.details, Plan(kind="simultaneous"))
result_headers = asked.result_headers
