"""Measure how quickly, and in how much memory, files past the limits are refused.

Run with `python -m benchmarks.refusals` on Linux or macOS. Each file is read by a fresh process.
"""

import io
import json
import resource
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

from documents.pdf_check import check_pdf
from documents.problems import Refused
from documents.tables import address_of, limits
from ilc.results.intake import open_results

SECONDS, MEGABYTES = 2.0, 300
FORMS = Path(__file__).parent.parent / "tests/data/forms"


def _with_part(name: str, part: str, content: str) -> bytes:
    file = io.BytesIO()
    with (
        zipfile.ZipFile(FORMS / name) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for each in old.namelist():
            new.writestr(each, content if each == part else old.read(each))
    return file.getvalue()


def _xlsx(rows: str) -> bytes:
    sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    return _with_part("classic.xlsx", "xl/worksheets/sheet1.xml", sheet)


def _xlsx_grid(rows: int, columns: int) -> bytes:
    def cells(row: int) -> str:
        return "".join(
            f'<c r="{address_of(row, column)}" s="0" t="n"><v>{row}.{column}</v></c>'
            for column in range(1, columns + 1)
        )

    return _xlsx("".join(f'<row r="{row}">{cells(row)}</row>' for row in range(1, rows + 1)))


def _ods(rows: str) -> bytes:
    content = f"<office:spreadsheet><table:table>{rows}</table:table></office:spreadsheet>"
    return _with_part("classic.ods", "content.xml", content)


def _ods_grid(rows: int, columns: int, repeats: int = 1) -> bytes:
    value = 'office:value-type="float" office:value="1.5"'
    cell = f"<table:table-cell {value}><text:p>1.50</text:p></table:table-cell>"
    start = f'<table:table-row table:number-rows-repeated="{repeats}">'
    return _ods(f"{start}{cell * columns}</table:table-row>" * rows)


def _xls_with_loop() -> bytes:
    """Make every chain of sectors in the container point back at its start."""
    data = bytearray((FORMS / "classic.xls").read_bytes())
    start = 512 + 512 * struct.unpack_from("<i", data, 76)[0]
    data[start : start + 512] = bytes(512)
    return bytes(data)


def _xls_grid(rows: int, columns: int) -> bytes:
    """Write a workbook's records and their container directly, since xlrd only reads."""

    def record(code: int, body: bytes = b"") -> bytes:
        return struct.pack("<HH", code, len(body)) + body

    def start(kind: int) -> bytes:
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 6))

    def head(offset: int) -> bytes:
        sheet = record(0x85, struct.pack("<IHBB", offset, 0, 1, 0) + b"A")
        return start(5) + record(0xE0, bytes(20)) + sheet + record(0xA)

    numbers = struct.pack("<Hi", 0, 6) * columns + struct.pack("<H", columns - 1)
    lines = b"".join(record(0xBD, struct.pack("<HH", row, 0) + numbers) for row in range(rows))
    stream = head(len(head(0))) + start(0x10) + lines + record(0xA)
    used, tables = len(stream) // 512 + 1, 100
    chain = [*range(1, used), -2, -2, *[-3] * tables]
    chain += [-1] * (128 * tables - len(chain))

    def entry(name: str, kind: int, child: int, first: int, size: int) -> bytes:
        title = name.encode("utf-16-le")
        return struct.pack(
            "<64sHBBiii36xii4x", title, len(title) + 2, kind, 1, -1, -1, child, first, size
        )

    header = (FORMS / "classic.xls").read_bytes()[:44]
    header += struct.pack("<8i", tables, used, 0, 4096, -2, 0, -2, 0)
    header += struct.pack("<109i", *range(used + 1, used + 1 + tables), *[-1] * (109 - tables))
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 0, len(stream))
    parts = [header, stream.ljust(512 * used, b"\0"), directory.ljust(512, b"\0")]
    return b"".join(parts) + struct.pack(f"<{len(chain)}i", *chain)


def _dcc(content: str) -> bytes:
    return f"<digitalCalibrationCertificate>{content}</digitalCalibrationCertificate>".encode()


TO_REFUSE: dict[str, Callable[[], bytes]] = {
    "file too large": lambda: b"1,2\n" * 2_000_000,
    "CSV, too many rows": lambda: b"1,2,3\n" * 150_000,
    "CSV, too many cells": lambda: (b"1.5," * 100 + b"\n") * 10_000,
    "CSV, one endless row": lambda: b"1," * 2_400_000,
    "CSV, endless blank lines": lambda: b"\n" * 4_900_000,
    "CSV, separators only": lambda: b"," * 4_900_000,
    "xlsx, unpacks to 200 MB": lambda: _xlsx(" " * 200_000_000),
    "xlsx, too many rows": lambda: _xlsx_grid(limits.MAX_ROWS + 1, 4),
    "xlsx, too many cells": lambda: _xlsx_grid(9_000, 20),
    "xlsx, too many columns": lambda: _xlsx_grid(5, 16_000),
    "xlsx, empty formatted cells": lambda: _xlsx(
        "<row>" + '<c r="A1" s="10"/>' * 390_000 + "</row>"
    ),
    "xlsx, deep nesting": lambda: _xlsx("<row>" * 390_000 + "</row>" * 390_000),
    "ods, too many cells": lambda: _ods_grid(9_000, 20),
    "ods, too many rows": lambda: _ods_grid(limits.MAX_ROWS + 1, 4),
    "ods, repeated rows": lambda: _ods_grid(1, 10, repeats=1_000_000),
    "ods, empty cells": lambda: _ods(
        "<table:table-row>" + "<table:table-cell/>" * 390_000 + "</table:table-row>"
    ),
    "xls, too many rows": lambda: _xls_grid(limits.MAX_ROWS + 1, 4),
    "xls, too many cells": lambda: _xls_grid(4_000, 200),
    "xls, a loop of sectors": _xls_with_loop,
    "DCC, too many tags": lambda: _dcc("<a/>" * 1_000_000),
    "DCC, deep nesting": lambda: _dcc("<a>" * 49_000 + "</a>" * 49_000),
    "PDF, endless false objects": lambda: b"%PDF-1.7\n" + b"1 0 obj " * 2_400_000 + b"%%EOF",
}
TO_READ: dict[str, Callable[[], bytes]] = {
    "CSV at the limits": lambda: b"1.5,2,3,4,5\n" * limits.MAX_ROWS,
    "xlsx at the limits": lambda: _xlsx_grid(limits.MAX_ROWS, 5),
    "ods at the limits": lambda: _ods_grid(limits.MAX_ROWS, 5),
    "xls at the limits": lambda: _xls_grid(limits.MAX_ROWS, 5),
}


def _own_peak() -> int:
    # On Linux, getrusage would also count the memory that the parent had when it forked.
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _measure(path: Path) -> None:
    data, message = path.read_bytes(), ""
    started = time.perf_counter()
    try:
        check_pdf(data) if data.startswith(b"%PDF") else open_results(data, path.name)
    except Refused as refused:
        message = str(refused)
    seconds = time.perf_counter() - started
    child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    peak = _own_peak() + child * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([seconds, peak / 1e6, message]))


def main() -> int:
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "upload"
        for name, make in (TO_REFUSE | TO_READ).items():
            path.write_bytes(make())
            command = [sys.executable, "-m", "benchmarks.refusals", str(path)]
            seconds, megabytes, message = json.loads(subprocess.check_output(command))
            in_time = message and seconds <= SECONDS if name in TO_REFUSE else not message
            met = in_time and megabytes <= MEGABYTES
            missed += not met
            verdict = "ok" if met else "MISSED"
            print(f"{name:28} {seconds:5.2f} s {megabytes:4.0f} MB  {verdict:6} {message[:60]}")
    return 1 if missed else 0


if __name__ == "__main__":
    if sys.argv[1:]:
        _measure(Path(sys.argv[1]))
    else:
        sys.exit(main())
