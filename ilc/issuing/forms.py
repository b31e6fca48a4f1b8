from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import text_area
from ilc.models.reports import SECTIONS, ReportTexts
from ilc.models.rounds import MAX_TEXT


class TextsForm(forms.ModelForm):
    class Meta:
        model = ReportTexts
        fields = [*SECTIONS, "edition"]
        widgets = {**{name: text_area(5) for name in SECTIONS}, "edition": forms.HiddenInput}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.round.asks_certificates:
            del self.fields["certificates"]
        self.fields["traceability"].help_text = _(
            "How the reference values trace to the SI or to another reference. Those that were "
            "entered are listed for you."
        )
        self.fields["conclusions"].help_text = _("Advice on reading the scores is added for you.")


class IssueForm(forms.Form):
    previewed = forms.CharField(widget=forms.HiddenInput)


class BilateralIssueForm(IssueForm):
    conclusions = forms.CharField(
        label=_("Conclusions"),
        help_text=_("The outcome, and advice on reading the scores, are added for you."),
        required=False,
        max_length=MAX_TEXT,
        widget=text_area(),
    )


class PublishNamesForm(forms.Form):
    is_meant = forms.BooleanField(label=_("Publish the laboratories’ names with their results"))


class AmendmentForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        help_text=_(
            "The amended report prints it on its first page. Unless the round is named, refer to "
            "laboratories by code only, and give no date of measurement."
        ),
        max_length=2000,
        widget=text_area(),
    )


class CommentForm(forms.Form):
    text = forms.CharField(
        label=_("Your comment"),
        help_text=_("Only your laboratory and the provider's staff can read it."),
        max_length=5000,
        widget=text_area(),
    )


class AnswerForm(forms.Form):
    answer = forms.CharField(
        label=_("Your answer"),
        help_text=_("It goes to this laboratory alone."),
        max_length=5000,
        widget=text_area(),
    )
