"""Keep a laboratory's CMCs for its later rounds. A round takes a copy of the figures."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Organisation, User
from accounts.saved_results import Opened, SavedCmc, open_work
from documents.fields import NumberField, not_negative
from documents.notation import written
from ilc.models.saved_work import KeptCmc
from ilc.results.saved.cmc import formula_of, kept_by
from web.edit_guard import reload_locked

MAX_KEPT = 300
_FORMULA = ["form", "a", "b", "unit", "unit_of_x", "low", "high"]


class KeptCmcForm(forms.Form):
    title = forms.CharField(
        label=gettext_lazy("Name"),
        max_length=200,
        help_text=gettext_lazy("The quantity or the instrument, as in your scope."),
    )
    low = NumberField(label=gettext_lazy("Lowest x"))
    high = NumberField(label=gettext_lazy("Highest x"))
    unit_of_x = forms.CharField(label=gettext_lazy("Unit of x"), max_length=60, required=False)
    form = forms.ChoiceField(label=gettext_lazy("Formula"), choices=KeptCmc.Form.choices)
    a = NumberField(label="a", required=False, validators=[not_negative])
    b = NumberField(
        label="b",
        required=False,
        validators=[not_negative],
        help_text=gettext_lazy("Per unit of x. With like units, 0.5 % of the value is 0.005."),
    )
    unit = forms.CharField(label=gettext_lazy("Unit of the CMC"), max_length=60, required=False)

    def clean(self) -> None:
        given, form = self.cleaned_data, self.cleaned_data.get("form")
        for name, unused_by in (("a", "proportional"), ("b", "constant")):
            if not form or name not in given:
                continue
            if form == unused_by and given[name]:
                self.add_error(
                    name, _("This formula has no such term. Empty it, or choose another.")
                )
            elif form != unused_by and not given[name]:
                self.add_error(name, _("This formula needs a number above zero here."))
            else:
                given[name] = given[name] or Decimal(0)
        if {"low", "high"} <= given.keys() and given["low"] > given["high"]:
            self.add_error("high", _("This cannot be below the lowest x."))
        if given.get("unit_of_x") and given.get("unit") == "":
            self.add_error("unit", _("Give the unit, also if it is that of x."))


def initial_of(kept: KeptCmc) -> dict[str, Any]:
    values = {name: getattr(kept, name) for name in ["title", *_FORMULA]}
    return values | {"a": kept.a or None, "b": kept.b or None}


def range_of(kept: KeptCmc) -> str:
    ends = {"low": written(kept.low), "high": written(kept.high), "unit": kept.unit_of_x}
    return (_("%(low)s to %(high)s %(unit)s") % ends).strip()


def described(kept: KeptCmc) -> dict[str, object]:
    return {_("Name"): kept.title, _("Formula"): formula_of(kept), _("Range"): range_of(kept)}


@transaction.atomic
def add_cmc(
    user: User, organisation: Organisation, work: Opened | None = None, **values: Any
) -> KeptCmc:
    """Keep a CMC. The same one again only takes the edition that it now comes from."""
    reload_locked(organisation)
    source = {"origin": work.caption, "edition": work.saved.kept} if work else {}
    kept = list(kept_by(organisation))
    for each in kept:
        if all(getattr(each, name) == value for name, value in values.items()):
            kept_by(organisation).filter(id=each.id).update(**source)
            return each
    if len(kept) >= MAX_KEPT:
        raise ValidationError(_("At most %(most)d CMCs can be kept.") % {"most": MAX_KEPT})
    return KeptCmc.objects.create(organisation=organisation, saved_by=user, **source, **values)


def keep_formula(user: User, organisation: Organisation, budget: str) -> KeptCmc:
    """Keep the CMC of the budget with this key."""
    work, cmc = budgets_cmc(user, organisation, budget)
    formula = cmc.formula
    low, high = (Decimal(f"{end:.12g}") for end in (formula.low, formula.high))
    values = {"form": formula.form, "a": formula.a, "b": formula.b, "low": low, "high": high}
    units = {"unit": cmc.unit, "unit_of_x": cmc.unit_of_x}
    return add_cmc(user, organisation, work, title=work.saved.title, **values, **units)


def change_cmc(user: User, kept: KeptCmc, **values: Any) -> None:
    """Change a CMC. With another formula or range it is no longer its budget's."""
    if any(values[name] != getattr(kept, name) for name in _FORMULA):
        kept.origin, kept.edition = "", None
    for name, value in values.items():
        setattr(kept, name, value)
    kept.saved_by, kept.saved_at = user, timezone.now()
    kept.save()


def budgets_cmc(user: User, organisation: Organisation, key: str) -> tuple[Opened, SavedCmc]:
    """Open a budget with the CMC of its first result, or raise ValidationError."""
    if not (work := open_work(user, organisation, key)):
        raise ValidationError(_("That budget is no longer there. Choose again."))
    if not (cmc := next((each.cmc for each in work.results if each.cmc), None)):
        message = _("%(work)s gives no CMC, which needs several points with U at about 95 %%.")
        raise ValidationError(message % {"work": work.caption})
    return work, cmc
