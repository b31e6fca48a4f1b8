"""The folder that holds all of a site's state."""

import os
import secrets
from pathlib import Path

from platformdirs import user_data_path

from documents.disk import flush_to_disk

# A process that has given no sign for this long counts as stopped.
SILENT_SECONDS = 30


def data_folder(demo: bool) -> Path:
    chosen = os.environ.get("RINGTRIAL_DATA_DIR")
    folder = Path(chosen).expanduser().resolve() if chosen else user_data_path("ringtrial")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if demo:
        folder /= "demo"
        folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def kept_secret_key(folder: Path) -> str:
    """Read the site's secret key, making one on first use."""
    path = folder / "secret-key"
    if not path.exists():
        # Linking a finished file lets a web process and a worker start together and agree.
        draft = folder / f"secret-key.{secrets.token_hex(8)}"
        draft.touch(mode=0o600)
        with draft.open("w", encoding="utf-8") as file:
            file.write(secrets.token_urlsafe(50))
            file.flush()
            flush_to_disk(file.fileno())  # or a power cut could leave an empty key
        try:
            os.link(draft, path)
        except FileExistsError:
            pass
        except OSError:  # a file system without hard links
            draft.replace(path)
        draft.unlink(missing_ok=True)
    return path.read_text(encoding="utf-8").strip()


def running_folder(folder: Path) -> Path:
    """Where each process keeps a file fresh while it works. Nothing in it needs keeping."""
    (folder / "running").mkdir(exist_ok=True)
    return folder / "running"


def house_font_cache(folder: Path) -> None:
    """Without a home to write in, matplotlib would warn and index its fonts at every start."""
    if not os.access(os.path.expanduser("~"), os.W_OK):  # noqa: PTH111 (Path's raises)
        os.environ.setdefault("MPLCONFIGDIR", str(running_folder(folder) / "matplotlib"))
