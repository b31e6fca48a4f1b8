"""The form in which a user says which measurement some results are."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ilc.results.measurements import FURTHER, Measurements, Target


class TargetForm(forms.Form):
    """Nothing is chosen in advance, but for what `target` says."""

    measurement = forms.CharField(label=_("These results are"), required=False)
    loop = forms.IntegerField(label=_("Measured in"), required=False)

    def __init__(self, data: Any, own: Measurements, target: Target | None = None) -> None:
        super().__init__(data, initial=target.choice if target else {})
        self.own = own
        self.target: Target | None = None
        correction = gettext("A correction of %(name)s")
        measurements = [
            (str(number), correction % {"name": own.described(each) or each.receipt_number})
            for number, each in own.current.items()
        ]
        if not own.current:
            measurements.append((FURTHER, gettext("The first measurement")))
        elif not own.why_no_further():
            measurements.append((FURTHER, gettext("A further measurement")))
        numbers = own.loops_for(target.replaces if target else None)
        loops = [(str(number), own.loop_names.get(number, "")) for number in numbers]
        for name, choices in (("measurement", measurements), ("loop", loops)):
            self.fields[name].widget = forms.Select(choices=[("", gettext("Choose")), *choices])
            # What is shown must be chosen. What is not shown follows from the rest.
            self.fields[name].required = data is None
        self.has_measurements, self.has_loops = len(measurements) > 1, len(loops) > 1

    def clean_measurement(self) -> int | None:
        # Once all have been taken back, what was to be a correction can only be the first.
        text = self.cleaned_data["measurement"] if self.own.current else FURTHER
        if text not in ("", FURTHER, *map(str, self.own.current)):
            raise forms.ValidationError(_("The laboratory has no such measurement. Choose again."))
        return self.own.next_number if text == FURTHER else int(text) if text else None

    def clean(self) -> None:
        if not self.errors:
            self.target = self.own.target(**self.cleaned_data)

    def refusals(self) -> list[str]:
        return [str(text) for texts in self.errors.values() for text in texts]
