import msgspec
from django.db import models
from django.utils import timezone

from documents.blocks import Figure
from ilc.core.format1 import snapshot as released
from ilc.core.format1.conversion import read_as_released, read_snapshot
from ilc.core.snapshot import Snapshot
from ilc.models.rounds import Round


class _Origin(msgspec.Struct):
    software: str


class Evaluation(models.Model):
    """An immutable snapshot. The highest revision is the newest, whichever job finished last."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="evaluations")
    revision = models.PositiveIntegerField()
    created_at = models.DateTimeField(default=timezone.now)
    # Text, since PostgreSQL's JSON type rewrites numbers.
    stored_snapshot = models.TextField()
    stored_figures = models.TextField(blank=True, help_text="Kept for the newest evaluation only.")

    class Meta:
        ordering = ["revision"]
        constraints = [models.UniqueConstraint(fields=["round", "revision"], name="one_evaluation")]

    def __str__(self) -> str:
        return f"{self.round}, revision {self.revision}"

    def read(self) -> Snapshot:
        return read_snapshot(self.stored_snapshot)

    def snapshot(self) -> released.Snapshot:
        """Give it in the shape that released programs expect."""
        return read_as_released(self.stored_snapshot)

    def software(self) -> str:
        """Give the version that computed it, without building the whole snapshot."""
        return msgspec.json.decode(self.stored_snapshot, type=_Origin).software

    def figures(self) -> dict[str, Figure]:
        """The staff's plots, by point."""
        return msgspec.json.decode(self.stored_figures or "{}", type=dict[str, Figure])
