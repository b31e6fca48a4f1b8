"""Rules as the audit trail states them: in the words of their forms."""

from collections.abc import Sequence

from django.db.models import Model

from ilc.core.wording import subscripted
from ilc.rounds.audit.trail import values_of


def in_words(instance: Model, fields: Sequence[str]) -> dict[str, object]:
    described = {}
    for name, (label, value) in zip(fields, values_of(instance, fields).items(), strict=True):
        display = getattr(instance, f"get_{name}_display", None)
        # A label's first letter is raised, but Σ is another symbol than σ.
        described[subscripted(label.replace("Σ", "σ"))] = display() if display else value
    return described
