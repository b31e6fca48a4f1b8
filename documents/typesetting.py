"""Run Typst, in a process of its own for each document.

Typst keeps what it needed for its last ten documents, which can be hundreds of MB each, and has no
call to release it. This file is that process's script, and starts in a few hundredths of a second.
"""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

Families = Mapping[str, Sequence[Path]]  # further fonts, each with its files

_TEMPLATE = Path(__file__).with_name("document.typ")
_PLOTS = b"""
#set page(width: auto, height: auto, margin: 0pt)
#for svg in json(bytes(sys.inputs.plots)) { page(image(bytes(svg), format: "svg")) }
"""
_PLOTS_AT_ONCE = 20  # Typst holds all their pixels together


def typeset(
    data: bytes, timestamp: int, fonts: str, standard: str = "a-2b", more: Families | None = None
) -> bytes:
    """Turn the template's JSON into a PDF, with the fonts in that folder besides Typst's own."""
    return _run(
        data, more or {}, "pdf", str(timestamp), standard, json.dumps([*(more or {})]), fonts
    )


def rasterised(
    svgs: list[str], dots_per_inch: int, fonts: str, more: Families | None = None
) -> list[bytes]:
    """Turn each SVG into a PNG."""
    pngs: list[bytes] = []
    for start in range(0, len(svgs), _PLOTS_AT_ONCE):
        batch = json.dumps(svgs[start : start + _PLOTS_AT_ONCE]).encode()
        printed = _run(batch, more or {}, "png", str(dots_per_inch), fonts)
        pngs += map(bytes.fromhex, printed.decode().split())
    return pngs


def _run(data: bytes, more: Families, *arguments: str) -> bytes:
    command = [sys.executable, "-P", __file__, *arguments]
    # So that glibc gives large blocks back when they are freed, which lowers the peak by a tenth.
    environment = {"MALLOC_MMAP_THRESHOLD_": "65536", **os.environ}
    with ExitStack() as stack:
        if more:  # Typst takes whole folders, and any other font there could change the result
            command.append(folder := stack.enter_context(TemporaryDirectory()))
            for file in (file for files in more.values() for file in files):
                shutil.copyfile(file, Path(folder, file.name))
        done = subprocess.run(
            command, input=data, capture_output=True, check=False, env=environment
        )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise RuntimeError(f"Typesetting ended with status {done.returncode}. {cause}")
    return done.stdout


def _pdf(timestamp: str, standard: str, families: str, *fonts: str) -> bytes:
    import typst

    compiler = typst.Compiler(
        _TEMPLATE.read_bytes(),
        root=str(_TEMPLATE.parent),
        font_paths=typst.Fonts(include_system_fonts=False, font_paths=[*fonts]),
        sys_inputs={"document": sys.stdin.buffer.read().decode(), "fonts": families},
    )
    standards: Any = [standard]
    pdf = compiler.compile(format="pdf", pdf_standards=standards, timestamp=int(timestamp))
    assert isinstance(pdf, bytes)
    return pdf


def _pngs(dots_per_inch: str, *fonts: str) -> bytes:
    import typst

    compiler = typst.Compiler(
        _PLOTS,
        font_paths=typst.Fonts(include_system_fonts=False, font_paths=[*fonts]),
        sys_inputs={"plots": sys.stdin.buffer.read().decode()},
    )
    pages = compiler.compile(format="png", ppi=int(dots_per_inch))
    assert pages is not None
    return "\n".join(png.hex() for png in ([pages] if isinstance(pages, bytes) else pages)).encode()


if __name__ == "__main__":
    with suppress(OSError):  # when Linux runs out of memory, it is to kill this and not the site
        Path("/proc/self/oom_score_adj").write_text("1000")
    sys.stdout.buffer.write(_pdf(*sys.argv[2:]) if sys.argv[1] == "pdf" else _pngs(*sys.argv[2:]))
