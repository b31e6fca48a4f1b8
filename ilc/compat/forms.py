"""The forms of a round with measurands as released. One class now serves every round."""

from ilc.results.blank_form import FormWriter as MeasurandFormWriter
from ilc.results.forms import EntryForm as MeasuredForm

__all__ = ["MeasurandFormWriter", "MeasuredForm"]
