"""A table on its way into a page's form: previewed, mapped and mended without being sent again.

The file is stored only once it has to outlast a request. What the user has decided about it
travels in a signed hidden field.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import msgspec
from django import forms
from django.core import signing
from django.utils.translation import gettext as _

from accounts import remembered_columns
from accounts.models import Organisation, User
from documents.fields import PASTED_NAME, UploadedTable
from documents.models import NotStored, StoredFile
from documents.problems import Problem, Question, Refused
from documents.tables import Book, TableKind, read_book
from documents.tables.adjustments import Adjustments
from documents.tables.mapping import find_header
from documents.tables.picture import Picture, Preview, choices_in, mendable_cells, picture_of

Read = TypeVar("Read")
MOST_SHOWN = 100


class _State(msgspec.Struct):
    file: str = ""
    adjustments: Adjustments = msgspec.field(default_factory=Adjustments)
    remembered: list[str] = []  # the keys of `adjustments.columns` that come from earlier files
    is_used: bool = False
    # What the page showed, since only that can have been changed on it.
    sheet: str | None = None
    faulty: list[str] = []
    doubted: list[str] = []
    questions: list[Question] = []


class TableUpload:
    """One table of a form. `prefix` starts its fields' names, where a form has several."""

    def __init__(
        self, data: Mapping[str, Any], user: User, kind: TableKind, prefix: str = ""
    ) -> None:
        self.user, self.kind, self.prefix = user, kind, prefix
        self._posted = {
            name.removeprefix(prefix): text
            for name, text in data.items()
            if name.startswith(prefix)
        }
        self._button = self._posted.get("table", "")
        self._signer = signing.Signer(salt=f"table {user.id} {kind.key} {prefix}")
        self._organisation: Organisation | None = None
        self._table: UploadedTable | None = None
        self._state = _State()
        self.is_new = False  # it has come with this request
        self.is_changed = False  # by this request
        self.is_held = False  # the user must look at it before it is used
        self.is_refused = False
        self.preview: Preview | None = None
        self.picture: Picture | None = None

    def receive(self, organisation: Organisation | None, sent: UploadedTable | None) -> None:
        """Take a new table, or else the kept one with what was changed on its preview."""
        self._organisation = organisation
        if sent:
            roles = remembered_columns.recall(organisation, self.kind, sent.content)
            self._table, self.is_new = sent, True
            self._state = _State(adjustments=Adjustments(roles), remembered=[*roles])
            return
        if self._button == "discard" or not (kept := self._posted.get("kept")):
            return
        try:
            self._state = state = msgspec.convert(self._signer.unsign_object(kept), _State)
            file = StoredFile.objects.get(id=state.file)
        except (signing.BadSignature, StoredFile.DoesNotExist):
            self._state = _State()
            return
        self._table = UploadedTable(data := file.read(), file.name, read_book(data, file.name))
        self._take_changes()
        if self._button == "forget":
            remembered_columns.forget(organisation, self.kind, state.remembered)
            for key in state.remembered:
                del state.adjustments.columns[key]
            state.remembered = []

    def _take_changes(self) -> None:
        state, adjustments = self._state, self._state.adjustments
        faults = [Problem("", cell=cell) for cell in state.faulty]
        preview, picture = self._drawn(faults, state.questions)
        made = choices_in(self._posted, preview, picture)
        adjustments.mends.setdefault(preview.sheet.name, {}).update(made["mends"])
        adjustments.answers.update(made["answers"])
        adjustments.columns.update(made["columns"])
        state.remembered = [key for key in state.remembered if key not in made["columns"]]
        self.is_changed = any(made.values())
        chosen = self._posted.get("sheet", adjustments.sheet)
        if chosen != adjustments.sheet and chosen in ("", *self.sheets):
            adjustments.sheet, state.sheet, self._button = chosen, None, "preview"
            recalled = remembered_columns.recall(self._organisation, self.kind, self.book)
            state.remembered += sorted(recalled.keys() - adjustments.columns.keys())
            adjustments.columns = recalled | adjustments.columns

    @property
    def is_given(self) -> bool:
        return self._table is not None

    @property
    def is_settled(self) -> bool:
        """Tell whether it has been used, and nothing has been asked of it since."""
        return self._state.is_used and not (self._button or self.is_changed)

    @property
    def is_discarded(self) -> bool:
        return self._button == "discard"

    @property
    def wants_preview(self) -> bool:
        return self._button in ("preview", "forget")

    @property
    def name(self) -> str:
        return self._table.name if self._table else ""

    @property
    def is_pasted(self) -> bool:
        return self.name == PASTED_NAME

    @property
    def sheets(self) -> list[str]:
        """Name the sheets to choose from, if there are several."""
        filled = (
            [each.name for each in self._table.content.sheets if each.rows] if self._table else []
        )
        return filled if len(filled) > 1 else []

    @property
    def chosen_sheet(self) -> str:
        return self._state.adjustments.sheet

    @property
    def answers(self) -> dict[str, str]:
        return self._state.adjustments.answers

    @property
    def book(self) -> Book:
        assert self._table
        return self._state.adjustments.applied_to(self._table.content)

    @property
    def mends(self) -> list[str]:
        return self._state.adjustments.mends_in_words(self._table.content) if self._table else []

    @property
    def mends_with_name(self) -> list[str]:
        """Give the mends for a record that does not name the file otherwise."""
        return [f"{self.name}:", *mends] if (mends := self.mends) else []

    @property
    def roles_in_words(self) -> list[str]:
        """Say which roles the user has given, and which of them were remembered."""
        chosen, remembered = self._state.adjustments.columns, self._state.remembered
        header = find_header(self.book, self.kind, self._state.sheet)[1] if chosen else None
        return header.choices_in_words(chosen, remembered) if header else []

    @property
    def notes(self) -> list[str]:
        return self.roles_in_words + self.mends

    def stored(self) -> StoredFile:
        """Store the file as it came, for a record. The preview's own copy does not last."""
        assert self._table
        self._keep_for_preview()
        return StoredFile.keep(self._table.data, self._table.name)

    def _keep_for_preview(self) -> None:
        assert self._table
        if not self._state.file:
            file = StoredFile.keep(self._table.data, self._table.name, for_preview=True)
            self._state.file = str(file.id)

    @property
    def kept(self) -> str:
        """Give the text of the hidden field."""
        state = msgspec.to_builtins(self._state)
        return self._signer.sign_object(state, compress=True) if self._state.file else ""

    def _drawn(self, faults: list[Problem], questions: list[Question]) -> tuple[Preview, Picture]:
        state = self._state
        sheet, header = find_header(self.book, self.kind, state.sheet)
        here = [each for each in faults if each.sheet in ("", sheet.name)]
        first = [*(each.cell for each in here if each.cell), *state.doubted]
        used = mendable_cells(sheet, header, first)
        preview = Preview(sheet=sheet, problems=here, questions=questions, used=used, header=header)
        mends = state.adjustments.mends.get(sheet.name, {})
        return preview, picture_of(preview, mends, state.remembered)

    def show(
        self,
        problems: Sequence[Problem] = (),
        questions: Sequence[Question] = (),
        doubted: Iterable[str] = (),
    ) -> None:
        """Keep the file and draw its preview, on the sheet that the first problem names."""
        state, asked = self._state, {each.key for each in questions}
        faults = [each for each in problems if each.key not in asked][:MOST_SHOWN]
        state.sheet = next(
            filter(None, [p.sheet for p in faults] + [q.sheet for q in questions]), None
        )
        state.questions, state.doubted = [*questions][:MOST_SHOWN], [*doubted][:MOST_SHOWN]
        self.preview, self.picture = self._drawn(faults, state.questions)
        state.sheet = self.preview.sheet.name
        state.faulty = [each.cell for each in self.preview.problems if each.cell]
        self.preview.problems = faults
        try:
            self._keep_for_preview()
        except NotStored as refusal:
            self.preview.problems, self.picture = [Problem(str(refusal)), *faults], None

    def hold(self, problems: Sequence[Problem] = (), questions: Sequence[Question] = ()) -> None:
        self.is_held, self._state.is_used = True, False
        self.show(problems, questions)

    def refuse(self, refusal: Refused) -> None:
        self.is_refused = True
        self.hold(refusal.problems, refusal.questions)

    def use(self) -> None:
        """Note that the table is taken as it was read, and remember its columns' roles."""
        self._state.is_used = True
        if chosen := self._state.adjustments.columns:
            header = find_header(self.book, self.kind, self._state.sheet)[1]
            remembered_columns.remember(self.user, self._organisation, self.kind, header, chosen)

    def drop(self) -> None:
        self._table, self._state, self.preview, self.picture = None, _State(), None, None

    def read(
        self,
        reader: Callable[[Book], Read],
        faults_in: Callable[[Read], Sequence[Problem]] = lambda read: (),
        must_wait: bool = False,
    ) -> Read | None:
        """Give what `reader` makes of the table, or None while it is held for the user to see.

        `faults_in` gives the faulty cells that did not stop the reader, to be marked.
        """
        try:
            read = reader(self.book)
        except Refused as refusal:
            self.refuse(refusal)
            return None
        if must_wait or self.wants_preview or (self.is_new and self._state.remembered):
            self.hold(faults_in(read))
            return None
        self.use()
        return read


class TableForm(forms.Form):
    """A form with the field `file`, and perhaps `pasted`, whose table has a preview."""

    uploads: Sequence[TableUpload] = ()

    def take_table(self, user: User, kind: TableKind, prefix: str = "") -> TableUpload:
        upload = TableUpload(self.data, user, kind, prefix)
        self.uploads = [*self.uploads, upload]
        return upload

    @property
    def is_held(self) -> bool:
        return any(each.is_held for each in self.uploads)

    def receive_table(
        self, upload: TableUpload, organisation: Organisation | None, *fields: str
    ) -> bool:
        """Hand over the first of these fields that has a table. Tell whether there is one."""
        name = next(filter(self.cleaned_data.get, fields), "")
        upload.receive(organisation, self.cleaned_data.get(name))
        if name and name in self.data:
            # Left in its box, pasted text would come again as a new table, and undo the mends.
            self._show(name, "")
        if upload.is_discarded:
            self.add_error(None, _("The table is discarded, and nothing is saved yet."))
        elif upload.wants_preview and not upload.is_given and not self.errors.keys() & fields:
            self.add_error(fields[0], _("Choose a file first."))
        return upload.is_given

    def read_table(
        self,
        upload: TableUpload,
        reader: Callable[[Book], Read],
        faults_in: Callable[[Read], Sequence[Problem]] = lambda read: (),
        must_wait: bool = False,
    ) -> Read | None:
        """Read as the upload does. While the table is held, the form is not valid."""
        read = upload.read(reader, faults_in, must_wait)
        if upload.is_held and upload.preview:
            told = [*map(str, upload.preview.problems)] or [_("Nothing is saved yet.")]
            self.add_error(None, forms.ValidationError(told))
        return read

    def _show(self, name: str, text: str) -> None:
        self.data = {**dict(self.data.items()), name: text}
