"""The words of the form for points as released. They now follow from a round's plan."""

from functools import partial

from ilc.core.plan import Plan
from ilc.results import asked

headers = partial(asked.headers, Plan())
labels = partial(asked.details, Plan())
