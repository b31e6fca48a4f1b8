from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from ilc.circulation.loops import MAX_NAME, MAX_SERIALS, suggested_name
from ilc.core.plan import MAX_MEASUREMENTS
from ilc.models.enrolment import Participation
from ilc.models.loops import Loop
from ilc.models.rounds import Round
from ilc.rounds.access import enrolled


class LoopForm(forms.Form):
    name = forms.CharField(
        label=_("Name"),
        help_text=_("Such as B, or Europe. Its laboratories see it, so do not name one of them."),
        max_length=MAX_NAME,
    )

    def __init__(self, data: Any, round: Round, loop: Loop | None = None) -> None:
        super().__init__(data, initial={"name": loop.name if loop else suggested_name(round)})
        self.artefacts = list(round.artefacts.all())
        for artefact in self.artefacts:
            self.fields[f"serial_{artefact.id}"] = forms.CharField(
                label=_("Serial numbers of its %(artefact)s") % {"artefact": artefact},
                max_length=MAX_SERIALS,
                required=False,
                initial=loop.serials_of(artefact) if loop else "",
            )

    def details(self) -> dict[str, Any]:
        serials = {each.id: self.cleaned_data[f"serial_{each.id}"] for each in self.artefacts}
        return {"name": self.cleaned_data["name"], "serial_numbers": serials}


class MembersForm(forms.Form):
    """A tick box for each laboratory in each loop."""

    def __init__(self, data: Any, round: Round, loops: list[Loop]) -> None:
        super().__init__(data)
        self.loops = loops
        self.laboratories = list(enrolled().filter(round=round).select_related("laboratory"))
        label = _("%(name)s is in loop %(loop)s")
        for loop in loops:
            members = set(loop.participations.all())
            for each in self.laboratories:
                attrs = {"aria-label": label % {"name": each, "loop": loop.name}}
                self.fields[self._key(each, loop)] = forms.BooleanField(
                    required=False, initial=each in members, widget=forms.CheckboxInput(attrs)
                )

    @staticmethod
    def _key(participation: Participation, loop: Loop) -> str:
        return f"in_{participation.id.hex}_{loop.id.hex}"

    def rows(self) -> list[tuple[Participation, list[forms.BoundField]]]:
        return [(p, [self[self._key(p, loop)] for loop in self.loops]) for p in self.laboratories]

    def members(self) -> dict[Loop, list[Participation]]:
        return {
            loop: [each for each in self.laboratories if self.cleaned_data[self._key(each, loop)]]
            for loop in self.loops
        }


class StarForm(forms.Form):
    every = forms.IntegerField(
        label=_("Laboratories between the pilot’s measurements"),
        help_text=_("With 1, the parcel goes back to the pilot after every laboratory."),
        initial=1,
        min_value=1,
        max_value=MAX_MEASUREMENTS,
    )
