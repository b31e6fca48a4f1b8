import uuid
from datetime import datetime, timedelta
from functools import cache
from typing import Any, ClassVar

import pycountry
from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core import signing
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from documents.models import StoredFile
from jobs.models import Job
from web.links import site_link
from web.models import CacheEntry, SentForm, Tally  # noqa: F401 (released under this name)
from web.sealing import digest

INVITATION_LIFE = timedelta(days=30)


class UserManager(BaseUserManager["User"]):
    def create_user(
        self, email: str, name: str, password: str | None = None, **more: Any
    ) -> "User":
        user = self.model(email=email.lower(), name=name, **more)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, email: str, name: str, password: str | None = None) -> "User":
        return self.create_user(email, name, password, is_site_administrator=True)


class User(AbstractBaseUser):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    email = models.EmailField(_("e-mail"), unique=True)
    name = models.CharField(_("name"), max_length=200)
    is_active = models.BooleanField(default=True)
    is_site_administrator = models.BooleanField(default=False)
    has_unproven_address = models.BooleanField(
        default=False, db_default=False, help_text="It came by a link that its sender could copy."
    )
    has_checklist = models.BooleanField(
        default=False, db_default=False, help_text="Home shows the steps that set a new site up."
    )
    joined_at = models.DateTimeField(default=timezone.now)

    objects: ClassVar[UserManager] = UserManager()
    # Not stored: set while the user acts through an API token.
    token_made_at: datetime | None = None

    USERNAME_FIELD = EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    def __str__(self) -> str:
        return self.name

    def organisation_names(self) -> list[tuple[uuid.UUID, str]]:
        return list(self.organisations.values_list("id", "name"))


def countries() -> list[tuple[str, str]]:
    names = [(c.alpha_2, getattr(c, "common_name", c.name)) for c in pycountry.countries]
    return sorted(names, key=lambda each: each[1].replace("Å", "A"))


@cache
def country_names() -> dict[str, str]:
    return dict(countries())


class Organisation(models.Model):
    """A laboratory, a provider of comparisons, or both."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(_("name"), max_length=200)
    country = models.CharField(_("country"), max_length=2, choices=countries)
    accreditation_body = models.CharField(
        _("accreditation body"),
        max_length=200,
        blank=True,
        help_text=_("Such as Swedac, DAkkS or UKAS. Leave empty if not accredited."),
    )
    address = models.TextField(_("postal address"), max_length=500, blank=True)
    email = models.EmailField(_("contact e-mail"), blank=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    website = models.CharField(_("website"), max_length=200, blank=True)
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    accreditation_number = models.CharField(
        _("accreditation number"),
        max_length=50,
        blank=True,
        db_default="",
        help_text=_("As a provider of proficiency testing."),
    )
    accreditation_mark = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    hidden_tools = models.JSONField(default=list, help_text="Keys of `accounts.menu.TOOLS`.")
    is_provider = models.BooleanField(default=False)
    requires_second_factor = models.BooleanField(default=False, db_default=False)
    requires_second_factor_of_members = models.BooleanField(default=False, db_default=False)
    members: "models.ManyToManyField[User, Membership]" = models.ManyToManyField(
        User, through="Membership", related_name="organisations"
    )

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_country_display(self) -> str:  # type: ignore[no-redef]
        """Django's own would sort all countries anew for each organisation."""
        return country_names().get(self.country, self.country)

    def mark_png(self) -> bytes:
        return self.accreditation_mark.read() if self.accreditation_mark else b""

    def logo_png(self) -> bytes:
        return self.logo.read() if self.logo else b""


class Membership(models.Model):
    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    is_manager = models.BooleanField(
        default=False, help_text="Managers keep the member list, and organise a provider's rounds."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "user"], name="one_membership")
        ]

    def __str__(self) -> str:
        return f"{self.user} in {self.organisation}"


class FailedMail(models.Model):
    """Why a message's last attempt failed. The job holds its recipient and its text."""

    class Cause(models.TextChoices):
        RECIPIENT = "recipient", _("The mail server refused the recipient's address.")
        CONTENT = "content", _("The mail server refused the message itself, perhaps as spam.")
        DEFERRED = "deferred", _("The mail server asked the site to try later.")
        SENDER = (
            "sender",
            _(
                "The mail server refused the site's sender address, not the recipient. "
                "Whoever runs the site has to correct that address."
            ),
        )
        LOGIN = (
            "login",
            _(
                "The mail server refused the site's login, so all mail is paused. "
                "Whoever runs the site has to correct the login."
            ),
        )
        RELAYING = (
            "relaying",
            _(
                "The mail server does not let the site send through it as it is. "
                "Whoever runs the site has to give it a login, or have the site allowed."
            ),
        )
        ENCRYPTION = (
            "encryption",
            _(
                "The site and the mail server did not agree on encryption or on a way to log in. "
                "Whoever runs the site has to check the port, encryption and certificate."
            ),
        )
        UNREACHABLE = "unreachable", _("The mail server did not answer.")
        OTHER = "other", _("A fault on this site stopped it. The site's log says which.")

    class State(models.TextChoices):
        OPEN = "open"
        SENT = "sent"
        DROPPED = "dropped"

    job = models.OneToOneField(Job, models.CASCADE, primary_key=True, related_name="failed_mail")
    organisation = models.ForeignKey(Organisation, models.CASCADE, null=True, related_name="+")
    round = models.UUIDField(null=True, help_text="The one that it is about.")
    is_invitation = models.BooleanField(default=False)
    cause = models.CharField(max_length=20, choices=Cause)
    reply = models.TextField(blank=True, help_text="The server's words on a refused recipient.")
    state = models.CharField(max_length=10, choices=State, default=State.OPEN, db_index=True)

    class Meta:
        ordering = ["-job__created_at"]

    def __str__(self) -> str:
        return self.get_cause_display()

    @property
    def has_expired(self) -> bool:
        return self.is_invitation and self.job.created_at + INVITATION_LIFE <= timezone.now()


def invitation_expiry() -> datetime:
    return timezone.now() + INVITATION_LIFE


class Invitation(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    email = models.EmailField()
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    expires_at = models.DateTimeField(default=invitation_expiry)
    accepted_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)
    sha256 = models.CharField(max_length=64, default="", help_text="Of the link's token.")
    mail = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    was_unmailed = models.BooleanField(default=False, help_text="The site had no mail server.")

    class Meta:
        abstract = True
        ordering = ["expires_at"]

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._state.adding:
            self.sha256, self.was_unmailed = digest(self.token), not settings.HAS_MAIL_SERVER
        super().save(*args, **kwargs)

    @classmethod
    def signer(cls) -> signing.Signer:
        return signing.Signer(salt=cls._meta.label_lower, sep="~")

    @property
    def token(self) -> str:
        """Derived from the secret key, so that a copy of the database holds no usable link."""
        return self.signer().sign(self.id.hex)

    @property
    def is_open(self) -> bool:
        if self.accepted_at or self.revoked_at or self.expires_at <= timezone.now():
            return False
        # Under a new secret key no link to it works any more.
        return self.sha256 == digest(self.token)

    @property
    def has_ever_failed(self) -> bool:
        return hasattr(self.mail, "failed_mail")

    @property
    def proves_address(self) -> bool:
        """Whether only its addressee can have had the link."""
        return not (self.was_unmailed or self.may_be_copied or self.has_ever_failed)

    @property
    def failure(self) -> FailedMail | None:
        """Why its mail has not gone."""
        failed = getattr(self.mail, "failed_mail", None)
        return failed if failed and failed.state != FailedMail.State.SENT else None

    @property
    def may_be_copied(self) -> bool:
        """Whether its sender is shown the link, since no mail brings it."""
        return self.is_open and (not settings.HAS_MAIL_SERVER or self.failure is not None)


class MemberInvitation(Invitation):
    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="invitations")
    as_manager = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.email} to {self.organisation}"

    @property
    def link(self) -> str:
        return site_link("accounts:join", self.token)


class ApiToken(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens")
    name = models.CharField(_("what it is for"), max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name


class RememberedColumn(models.Model):
    """The role that an organisation has given a header, in one kind of table."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=30)
    key = models.TextField(help_text="The header without case, accents and punctuation.")
    role = models.TextField(help_text="Empty for a column that is not needed.")
    # In words, since the roles of a round's tables depend on its plan.
    table = models.TextField()
    header = models.TextField()
    meaning = models.TextField()
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["table", "key"]
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "kind", "key"], name="one_role_a_header"
            )
        ]

    def __str__(self) -> str:
        return self.header
