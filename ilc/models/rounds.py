import uuid
from datetime import date
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, cast
from zoneinfo import ZoneInfo, available_timezones

from django.apps import apps
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from documents.models import ReportedNumberField, StoredFile
from ilc.core.methods import METHODS
from ilc.core.methods.base import Need
from ilc.core.plan import Plan, PlannedArtefact, RoundKind, has_schedule, reports_errors
from ilc.models.money import currency_field, money, plausible_amount

if TYPE_CHECKING:
    from django.db.models.fields.related_descriptors import RelatedManager

    from ilc.models.measurands import Measurand

MAX_TEXT = 20_000


@cache
def time_zones() -> list[tuple[str, str]]:
    places = sorted(name for name in available_timezones() if "/" in name and "Etc/" not in name)
    return [(name, name.replace("_", " ")) for name in ["UTC", *places]]


def free_text(label: Any, help_text: Any = "") -> "models.TextField[str, str]":
    return models.TextField(label, blank=True, max_length=MAX_TEXT, help_text=help_text)


def _days(label: Any, default: int) -> "models.PositiveSmallIntegerField[int, int]":
    limits = [MinValueValidator(1), MaxValueValidator(365)]
    return models.PositiveSmallIntegerField(label, default=default, validators=limits)


class Stage(models.TextChoices):
    PLANNED = "planned", _("Planned")
    PUBLISHED = "published", _("Published")
    IN_CIRCULATION = "in_circulation", _("In circulation")
    IN_EVALUATION = "in_evaluation", _("In evaluation")
    DRAFT_ISSUED = "draft_issued", _("Draft issued")
    FINAL = "final", _("Final")
    AMENDING = "amending", _("Being amended")
    CANCELLED = "cancelled", _("Cancelled")


# While a round is under way, no participant has seen a reference value.
UNDER_WAY = (Stage.PUBLISHED, Stage.IN_CIRCULATION, Stage.IN_EVALUATION)
BEFORE_DRAFT = (Stage.PLANNED, *UNDER_WAY)
# An amendment leads to another final report, so the staff can do in it what they can after a draft.
BEFORE_FINAL = (*BEFORE_DRAFT, Stage.DRAFT_ISSUED, Stage.AMENDING)


class Method(models.TextChoices):
    MEAN = "mean", _("Mean of the calibrations, half the drift added to U")
    MEAN_RECTANGULAR = "mean-rectangular", _("Mean of the calibrations, drift as rectangular")
    LINEAR = "linear", _("Linear drift to each laboratory's date")


class Kind(models.TextChoices):
    CALIBRATION = (
        "calibration",
        _("The same items travel, and each laboratory reports their errors"),
    )
    SEQUENTIAL = "sequential", _("The same items travel, and each laboratory reports their values")
    SIMULTANEOUS = "simultaneous", _("Each laboratory gets its own sample, and reports its values")


class Disclosure(models.TextChoices):
    NAMED = "named", _("Named")
    CODED = "coded", _("Coded")
    SCORES_ONLY = "scores-only", _("Scores only")


class _FirstSchedule:
    """`round.schedule`: the first loop's. Without one it raises as a one-to-one relation does."""

    @cached_property
    def RelatedObjectDoesNotExist(self) -> type[Exception]:
        missing = apps.get_model("ilc", "Schedule").DoesNotExist
        return type("RelatedObjectDoesNotExist", (missing, AttributeError), {})

    def __get__(self, round: "Round | None", owner: type) -> Any:
        if round is None:
            return self
        if schedule := round.schedules.filter(loop=0).first():
            return schedule
        raise self.RelatedObjectDoesNotExist("Round has no schedule.")


# From the narrowest. Blank is coded, but scores only wherever the reference depends on the date.
_BY_WIDTH = [Disclosure.SCORES_ONLY, "", Disclosure.CODED, Disclosure.NAMED]


def is_wider(disclosure: str, than: str) -> bool:
    return _BY_WIDTH.index(disclosure) > _BY_WIDTH.index(than)


class Round(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="rounds")
    coordinator = models.ForeignKey(User, models.PROTECT, related_name="+")
    reference_laboratory = models.ForeignKey(
        Organisation, models.PROTECT, null=True, related_name="reference_rounds"
    )
    former_reference_laboratory = models.ForeignKey(
        Organisation,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="The one that the present one replaced, so that this can be taken back.",
    )
    stage = models.CharField(max_length=20, choices=Stage, default=Stage.PLANNED)
    created_at = models.DateTimeField(default=timezone.now)
    published_at = models.DateTimeField(null=True)
    task_changed_at = models.DateTimeField(
        null=True, help_text="When what the laboratories are to do last changed, once published."
    )
    cancellation_reason = models.TextField(blank=True)
    amendment_reason = models.TextField(blank=True, help_text="While an amendment is open.")
    revision = models.PositiveIntegerField(
        default=0, help_text="Rises with every change that an evaluation depends on."
    )
    imported_from = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, related_name="+", help_text="A past round's table."
    )
    column_roles = models.JSONField(
        default=dict, help_text="What users have said that unknown headers in forms mean."
    )

    kind = models.CharField(
        _("kind of round"), max_length=20, choices=Kind, default=Kind.CALIBRATION
    )
    stays_put = models.BooleanField(
        _("The laboratories visit the item"),
        default=False,
        db_default=False,
        help_text="In place of its travelling to them. Not with samples.",
    )
    title = models.CharField(_("title"), max_length=200)
    identifier = models.CharField(
        _("identifier"),
        max_length=50,
        help_text=_(
            "Your own short name for it, such as HUM-2027-1. Reports are numbered from it."
        ),
    )
    description = free_text(
        _("description"),
        _("What is compared, for whom and why. The report gives it as the purpose."),
    )
    instructions = free_text(_("instructions"), _("How to handle, measure and send the artefact."))
    conditions = free_text(_("conditions"), _("Such as the temperature at which to calibrate."))
    advisory_group = free_text(
        _("advisory group"), _("Its members, as the report should list them.")
    )
    data_note = free_text(
        _("note on the data"), _("Only if some data are simulated or reconstructed: say which.")
    )

    fee = ReportedNumberField(
        _("fee"),
        null=True,
        blank=True,
        validators=[plausible_amount],
        help_text=_("For one laboratory."),
    )
    currency = currency_field(default="", db_default="")
    terms = models.TextField(
        _("terms"),
        blank=True,
        default="",
        db_default="",
        max_length=MAX_TEXT,
        help_text=_(
            "Such as VAT, payment, transport and cancellation. A laboratory accepts them with "
            "the fee on joining, and its order keeps them as they were then."
        ),
    )

    time_zone = models.CharField(
        _("time zone"),
        max_length=64,
        choices=time_zones,
        default="UTC",
        help_text=_("A deadline lasts to the end of its day in this zone."),
    )
    is_by_invitation = models.BooleanField(
        _("By invitation only"),
        default=False,
        db_default=False,
        help_text=_("The round appears nowhere in public, and only those invited can join it."),
    )
    apply_by = models.DateField(_("apply by"), null=True, blank=True)
    circulation_start = models.DateField(_("circulation starts"), null=True, blank=True)
    circulation_end = models.DateField(_("circulation ends"), null=True, blank=True)
    days_per_laboratory = _days(_("working days for each laboratory"), 5)
    certificate_days = _days(_("days from measuring to certificate"), 7)
    draft_days = _days(_("days from last certificate to draft"), 14)
    comment_days = _days(_("days for comments on the draft"), 7)
    final_days = _days(_("days from last comment to final report"), 14)

    method = models.CharField(
        _("reference value"), max_length=30, choices=Method, default=Method.MEAN
    )
    strict = models.BooleanField(
        _("Count |En| = 1.00 as unsatisfactory"),
        default=False,
        help_text=_("Normally a result passes up to and including 1.00."),
    )
    asks_certificates = models.BooleanField(
        _("Each laboratory sends its certificate"),
        default=False,
        help_text=_("The evaluator checks it against the results, and the report comments on it."),
    )
    gives_preliminary = models.BooleanField(
        _("Give each laboratory a preliminary report after its last measurement"),
        default=False,
        db_default=False,
        help_text=_(
            "For a long round with a reference that is independent of the participants. It shows "
            "that laboratory the reference values while others have yet to measure, and locks its "
            "results."
        ),
    )
    lettered_drafts = models.BooleanField(
        _("Call the drafts Draft A and Draft B"),
        default=False,
        db_default=False,
        help_text=_("As in a key comparison. Any further draft is Draft B2, B3 and so on."),
    )
    disclosure = models.CharField(
        _("disclosure"),
        max_length=20,
        choices=Disclosure,
        blank=True,
        db_default="",
        help_text="Blank is coded, but scores only wherever the reference depends on the date.",
    )
    is_bilateral = models.BooleanField(
        default=False, db_default=False, help_text="It was made for one laboratory's request."
    )
    shows_deviations = models.BooleanField(
        default=True, help_text="To other codes' readers, where references depend on the date."
    )

    schedule = _FirstSchedule()

    class Meta:
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(fields=["provider", "identifier"], name="one_identifier")
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("ilc:round", args=[self.id])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    @property
    def has_schedule(self) -> bool:
        """Whether the laboratories measure the same item in turn, as it travels or on visits."""
        return has_schedule(self.kind)

    @property
    def travels(self) -> bool:
        return self.has_schedule and not self.stays_put

    def get_kind_display(self) -> str:  # type: ignore[no-redef]
        if not self.stays_put:
            return str(Kind(self.kind).label)
        if self.reports_errors:
            return str(_("The items stay put, and each laboratory visits and reports their errors"))
        return str(_("The items stay put, and each laboratory visits and reports their values"))

    @property
    def stated_fee(self) -> str:
        return money(self.fee, self.currency)

    @property
    def reports_errors(self) -> bool:
        """Whether a result is an error at a nominal value, and not the value itself."""
        return reports_errors(self.kind)

    @property
    def needs_dates(self) -> bool:
        """Whether results are refused without their date of measurement."""
        if self.reports_errors:
            return True
        return self.has_schedule and (
            self.method == Method.LINEAR or self.has_calibrations or "dates" in self.needs(True)
        )

    @property
    def skips_draft(self) -> bool:
        """Whether the final report can come next, as in a bilateral."""
        return self.is_bilateral and self.is_under_way

    @property
    def parcel_stages(self) -> tuple[str, ...]:
        """Those in which the parcel is followed. A bilateral's may come home after its report."""
        return (*BEFORE_FINAL, Stage.FINAL) if self.is_bilateral else BEFORE_FINAL

    @property
    def is_named(self) -> bool:
        return self.disclosure == Disclosure.NAMED

    @property
    def has_dates_to_hide(self) -> bool:
        """Whether a report is out that, beside a later one, could tell when a code measured."""
        return not (self.is_before_draft or self.is_named)

    @property
    def is_simultaneous(self) -> bool:
        return not self.has_schedule

    @property
    def starts_at_provider(self) -> bool:
        """Whether the provider has the parcel's first and last stops."""
        return not (self.reference_laboratory_id or self.needs_reference_laboratory(True))

    def methods(self, as_announced: bool = False) -> set[str]:
        """Give the keys of the measurands' methods. Only the staff may know of a departure."""
        rows = self.measurands.values_list("method", "announced")
        own = {rule["method"] if rule and as_announced else method for method, rule in rows}
        return {method or self.scoring.method for method in own or {""}}

    def needs(self, as_announced: bool = False) -> set[Need]:
        return {need for method in self.methods(as_announced) for need in METHODS[method].needs}

    def needs_reference_laboratory(self, as_announced: bool = False) -> bool:
        return "reference laboratory" in self.needs(as_announced)

    def expects_calibrations(self, as_announced: bool = True) -> bool:
        """Whether scores wait for dated calibrations, before and after the circulation."""
        needed = self.has_schedule and self.needs_reference_laboratory(as_announced)
        return needed and not self.has_undated_reference

    @property
    def has_undated_reference(self) -> bool:
        return self.measurands.filter(given__kind="opening", given__superseded=False).exists()

    @property
    def has_calibrations(self) -> bool:
        return self.artefacts.filter(calibrations__superseded=False).exists()

    @property
    def takes_calibrations(self) -> bool:
        """Whether they can be entered, if only to watch the drift. Recalls and replacements too."""
        if not self.has_schedule:
            return False
        is_staffed = bool(self.reference_laboratory_id)
        return is_staffed or self.needs_reference_laboratory() or self.has_calibrations

    def stage_name(self, stage: str) -> str:
        if self.is_simultaneous and stage == Stage.IN_CIRCULATION:
            return str(_("Items sent out"))
        if self.stays_put and stage == Stage.IN_CIRCULATION:
            return str(_("Visits under way"))
        if self.is_bilateral and stage == Stage.PUBLISHED:
            return str(_("Ready to send"))
        return str(Stage(stage).label)

    def get_stage_display(self) -> str:  # type: ignore[no-redef]
        return self.stage_name(self.stage)

    @property
    def is_before_draft(self) -> bool:
        return self.stage in BEFORE_DRAFT

    @property
    def is_under_way(self) -> bool:
        return self.stage in UNDER_WAY

    @property
    def is_closed(self) -> bool:
        return self.stage not in BEFORE_FINAL

    @property
    def is_being_amended(self) -> bool:
        return self.stage == Stage.AMENDING

    @property
    def takes_applications(self) -> bool:
        running = self.stage in {Stage.PUBLISHED, Stage.IN_CIRCULATION}
        is_in_time = self.apply_by is None or self.today <= self.apply_by
        return running and is_in_time and not self.is_by_invitation

    @property
    def points(self) -> "models.QuerySet[Measurand]":
        return self.measurands.exclude(nominal=None)

    @property
    def measurands(self) -> "models.QuerySet[Measurand]":
        own = apps.get_model("ilc", "Measurand").objects.filter(artefact__round=self)
        return own.order_by("artefact__position", "position")

    def plan(self) -> Plan:
        artefacts = self.artefacts.prefetch_related("replacements")
        return Plan(
            round_id=str(self.id),
            title=self.title,
            provider=self.provider.name,
            conditions=self.conditions,
            artefacts=[each.planned() for each in artefacts],
            kind=cast(RoundKind, self.kind),
            measurands=[each.planned() for each in self.measurands],
            reporting=self.scoring.reporting(),
            asks_certificates=self.asks_certificates,
            is_key_comparison=self.has_schedule and self.scoring.score == "equivalence",
            loops=[each.planned(artefacts) for each in self.loops.all()],
        )


class Artefact(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="artefacts")
    position = models.PositiveIntegerField(default=0)
    name = models.CharField(_("name"), max_length=100, help_text=_("Such as Hygrometer."))
    make = models.CharField(_("make"), max_length=100, blank=True)
    model = models.CharField(_("model"), max_length=100, blank=True)
    serial_numbers = models.CharField(_("serial numbers"), max_length=200, blank=True)
    description = free_text(_("description"), _("Range, resolution, probes and accessories."))

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.name

    @property
    def points(self) -> "RelatedManager[Measurand]":
        """The released name of `measurands`, where they have nominal values."""
        return self.measurands

    def planned(self) -> PlannedArtefact:
        return PlannedArtefact(
            id=str(self.id),
            name=self.name,
            make=self.make,
            model=self.model,
            serial_numbers=self.serial_numbers,
            description=self.description,
            replacements=self.replaced_by(0),
        )

    def replaced_by(self, loop: int) -> list[str]:
        """Give the serial numbers of each replacement in one loop."""
        return [each.serial_numbers for each in self.replacements.all() if each.loop == loop]
