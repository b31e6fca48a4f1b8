"""The file that keeps a mail server which was entered on the site's own page.

It is outside the database, so that a backup holds no password for mail, and a copy of the site
that is restored for a trial writes to nobody. The settings read it, so it needs none itself.
"""

import json
import tempfile
from dataclasses import asdict, dataclass, field
from email.utils import formataddr
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from documents.disk import flush_to_disk, sync_folder

NAME = "mail-server.json"


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    encryption: str  # "starttls", "ssl" or "none"
    sender: str
    username: str = ""
    password: str = field(default="", repr=False)

    @property
    def from_email(self) -> str:
        return formataddr(("Ringtrial", self.sender))

    def connection_options(self) -> dict[str, Any]:
        return {
            "host": self.host,
            "port": self.port,
            "username": self.username,
            "password": self.password,
            "use_tls": self.encryption == "starttls",
            "use_ssl": self.encryption == "ssl",
        }


def settings_for(server: MailServer | None) -> dict[str, Any]:
    """Give Django's settings for sending through this server, or for having none."""
    if not server:
        return {"EMAIL_BACKEND": "accounts.mail.FolderBackend"}
    return {
        "EMAIL_HOST": server.host,
        "EMAIL_PORT": server.port,
        "EMAIL_HOST_USER": server.username,
        "EMAIL_HOST_PASSWORD": server.password,
        "EMAIL_USE_TLS": server.encryption == "starttls",
        "EMAIL_USE_SSL": server.encryption == "ssl",
        "DEFAULT_FROM_EMAIL": server.from_email,
        "EMAIL_BACKEND": "django.core.mail.backends.smtp.EmailBackend",
    }


def consequences(has_server: bool) -> dict[str, Any]:
    """Give the settings that follow from whether the site can send mail at all."""
    return {
        "HAS_MAIL_SERVER": has_server,
        "ACCOUNT_EMAIL_VERIFICATION": "mandatory" if has_server else "none",
        "MFA_ALLOW_UNVERIFIED_EMAIL": not has_server,
    }


def read_server(folder: Path) -> MailServer | None:
    try:
        return MailServer(**json.loads((folder / NAME).read_bytes()))
    except FileNotFoundError:
        return None
    except (OSError, ValueError, TypeError) as error:
        raise ImproperlyConfigured(
            f"{folder / NAME} cannot be read. Delete it, and enter the mail server again."
        ) from error


def write_server(folder: Path, server: MailServer | None) -> None:
    if server:
        # A temporary file can be read by its owner alone, and stays so under its new name.
        with tempfile.NamedTemporaryFile(dir=folder, prefix=f".{NAME}", delete=False) as draft:
            draft.write(json.dumps(asdict(server)).encode())
            draft.flush()
            flush_to_disk(draft.fileno())
        Path(draft.name).replace(folder / NAME)
    else:
        (folder / NAME).unlink(missing_ok=True)
    sync_folder(folder)
