"""Tell whether an uploaded PDF can be opened."""

from documents.confinement import run_apart
from documents.i18n import gettext as _
from documents.problems import Refused


def check_pdf(data: bytes) -> None:
    """Raise Refused unless the file is a PDF that opens without a password."""
    if b"%PDF-" not in data[:1024]:
        raise Refused(_("This is neither a PDF nor a Digital Calibration Certificate."))
    verdict = run_apart("documents.pdf_child", data)
    if verdict == b"protected":
        raise Refused(_("The PDF is protected by a password. Save a copy without one."))
    if verdict != b"opens":
        raise Refused(_("The PDF is damaged. Save or print it as a PDF again."))
