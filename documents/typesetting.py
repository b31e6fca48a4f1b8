"""Hand a laid-out document to Typst. As a script it does so apart."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import typst

_TEMPLATE = Path(__file__).with_name("document.typ")
# Typst keeps what it needed for its last ten documents: hundreds of MB for each large one.
_MOST_IN_PROCESS = 1_000_000  # bytes of data


@cache
def _fonts(folder: str) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[folder])


def _compiled(data: bytes, timestamp: int, fonts: str) -> bytes:
    compiler = typst.Compiler(
        _TEMPLATE.read_bytes(),
        root=str(_TEMPLATE.parent),
        font_paths=_fonts(fonts),
        sys_inputs={"document": data.decode()},
    )
    pdf = compiler.compile(format="pdf", pdf_standards=["a-2b"], timestamp=timestamp)
    assert isinstance(pdf, bytes)
    return pdf


def typeset(data: bytes, timestamp: int, fonts: str) -> bytes:
    """Turn the template's JSON into a PDF, with the fonts in that folder besides Typst's own."""
    if len(data) <= _MOST_IN_PROCESS:
        return _compiled(data, timestamp, fonts)
    command = [sys.executable, "-P", __file__, str(timestamp), fonts]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise RuntimeError(f"Typesetting ended with status {done.returncode}. {cause}")
    return done.stdout


if __name__ == "__main__":
    sys.stdout.buffer.write(_compiled(sys.stdin.buffer.read(), int(sys.argv[1]), sys.argv[2]))
