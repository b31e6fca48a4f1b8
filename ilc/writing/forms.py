"""What the pages for writing in Markdown share."""

from collections.abc import Callable, Iterable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from documents import markdown, pictures
from documents.blocks import Section, numbered, paragraphs
from documents.fields import UploadField, text_area
from ilc.models.rounds import MAX_TEXT
from ilc.models.writing import TextPicture, TitledText
from ilc.writing.outline import place_name
from ilc.writing.pictures import MAX_PICTURE_BYTES, MAX_PICTURES, Owner, shown_in

LIMITS = {
    "characters": MAX_TEXT,
    "depth": markdown.MAX_LIST_DEPTH,
    "rows": markdown.MAX_ROWS,
    "columns": markdown.MAX_COLUMNS,
    "pictures": MAX_PICTURES,
    "megabytes": MAX_PICTURE_BYTES // 10**6,
}


class PictureField(UploadField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(limit=pictures.MAX_BYTES, accept=".png,.jpg,.jpeg", **kwargs)

    def checked(self, data: bytes, name: str) -> pictures.Picture:
        return pictures.prepared_picture(data)


class WithPicture(forms.Form):
    """A picture goes with the text's own form, so that uploading it loses nothing typed."""

    limits = LIMITS
    picture = PictureField(label=gettext_lazy("Picture"), required=False)
    caption = forms.CharField(
        label=gettext_lazy("Caption"), max_length=markdown.MAX_CAPTION, required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["picture"].help_text = pictures.limits()

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("picture") and given.get("caption") == "":
            self.add_error("caption", _("Give the picture a caption."))
        elif given.get("caption") and not (given.get("picture") or "picture" in self.errors):
            self.add_error("picture", _("Choose the picture, or empty the caption."))

    def with_picture(self, text: str, keep: Callable[[pictures.Picture], TextPicture]) -> str:
        """Store the picture, if there is one, and end the text with it."""
        if not (picture := self.cleaned_data["picture"]):
            return text
        line = markdown.picture_line(self.cleaned_data["caption"], keep(picture).name)
        if len(whole := f"{text}\n\n{line}".strip()) > MAX_TEXT:
            raise forms.ValidationError(_("The text is too long to take a picture."))
        return whole


def places(sections: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(key, place_name(title)) for key, title in [("", ""), *sections]]


class SectionForm(WithPicture):
    title = forms.CharField(label=gettext_lazy("Heading"), max_length=120)
    text = forms.CharField(
        label=gettext_lazy("Text"), max_length=MAX_TEXT, required=False, widget=text_area(14)
    )
    after = forms.ChoiceField(label=gettext_lazy("Place in the report"), required=False)
    edition = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, after: Iterable[tuple[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["after"]
        field.choices = places(after)

    def overtaken_by(self, saved: TitledText | None) -> list[tuple[str, str]]:
        """Give what a colleague saved meanwhile. Once it is shown, saving again may replace it."""
        if not saved or self.cleaned_data["edition"] in (None, saved.edition):
            return []
        self.data = {**dict(self.data.items()), "edition": saved.edition}
        return [(_("Heading"), saved.title), (_("Text"), saved.text)]


def previewed(owner: Owner, text: str, is_markdown: bool = True) -> dict[str, Any]:
    if len(text.replace("\r\n", "\n")) > MAX_TEXT:
        return {"problems": [_("A text can have %(limit)d characters.") % {"limit": MAX_TEXT}]}
    if not is_markdown:
        return {"blocks": paragraphs(text)}
    blocks, problems = markdown.read_markdown(text, shown_in(owner, [text]).get)
    sections = numbered([Section("", blocks)])
    return {"blocks": sections[0].blocks if sections else [], "problems": problems[:10]}


def preview_response(request: HttpRequest, owner: Owner) -> HttpResponse:
    """Draw the field that the address names, as it is typed. Nothing is stored."""
    name = request.GET.get("field", "text")
    is_markdown = name == "text" or name in request.POST.getlist("markdown")
    shown = previewed(owner, request.POST.get(name, "").replace("\0", ""), is_markdown)
    return render(request, "ilc/reports/text_preview.html", {"shown": shown})
