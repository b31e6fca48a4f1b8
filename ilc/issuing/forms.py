from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import text_area
from ilc.models.reports import SECTIONS, ReportTexts
from ilc.models.rounds import MAX_TEXT
from ilc.writing.forms import WithPicture, previewed


class TextsForm(WithPicture):
    markdown = forms.MultipleChoiceField(choices=[(n, n) for n in SECTIONS], required=False)
    picture_in = forms.ChoiceField(label=_("Text to add it to"), required=False)
    edition = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, saved: ReportTexts) -> None:
        super().__init__(*args, initial=vars(saved))
        self.saved = saved
        self.names = [n for n in SECTIONS if n != "certificates" or saved.round.asks_certificates]
        widgets: dict[str, Any] = dict.fromkeys(self.names, text_area(5))
        self.fields |= forms.fields_for_model(ReportTexts, self.names, widgets=widgets)
        if saved.is_accredited or saved.round.provider.accreditation_number:
            self.fields |= forms.fields_for_model(ReportTexts, ["is_accredited"])
        target: Any = self.fields["picture_in"]
        target.choices = [(name, self.fields[name].label) for name in self.names]
        self.fields["traceability"].help_text = _(
            "How the reference values trace to the SI or to another reference. Those that were "
            "entered are listed for you."
        )
        self.fields["conclusions"].help_text = _("Advice on reading the scores is added for you.")

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        if given.get("picture") and given.get("picture_in") not in given.get("markdown", []):
            self.add_error("picture_in", _("Plain text takes no picture. Tick “Format this text”."))

    def with_previews(self) -> Iterator[tuple[forms.BoundField, bool, dict[str, Any]]]:
        """Give each text's field, whether it is stored as plain text, and its preview."""
        for name in self.names:
            is_plain = bool(getattr(self.saved, name)) and name not in self.saved.markdown
            is_markdown = not is_plain or name in (self["markdown"].value() or [])
            text = self[name].value() or ""
            yield self[name], is_plain, previewed(self.saved.round, text, is_markdown)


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
