"""A script that says whether the PDF on standard input opens."""

import io
import sys

from pypdf import PdfReader

from documents.confinement import confine


def main() -> None:
    data = sys.stdin.buffer.read()
    confine()
    reader = PdfReader(io.BytesIO(data))
    # Many certificates are locked against editing only, and open with an empty password.
    if reader.is_encrypted and not reader.decrypt(""):
        sys.stdout.write("protected")
    elif len(reader.pages):
        sys.stdout.write("opens")


if __name__ == "__main__":
    main()
