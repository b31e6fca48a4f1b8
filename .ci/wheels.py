"""Check that every version in the locks has a wheel on each platform. It needs uv.

Nothing is installed or run, so this says that pip needs no compiler there, and no more.
"""

import os
import re
import subprocess
import sys
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
MACOS = "13.0"
WINDOWS_ON_ARM = "aarch64-pc-windows-msvc"
PLATFORMS = [
    "x86_64-pc-windows-msvc",
    WINDOWS_ON_ARM,
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
]


def known_gaps(platform: str, python: str) -> list[str]:
    """List what has no wheel in any version. For these, run.py asks for the x64 Python."""
    if platform != WINDOWS_ON_ARM:
        return []
    return ["typst", "pyyaml"] if python == "3.11" else ["typst"]


def fault(requirements: str, platform: str, python: str, *options: str) -> str:
    """Give uv's reason why these do not resolve to wheels there, or nothing if they do."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--only-binary=:all:"]
    # A lock lists every dependency already, and uv would fetch whole wheels to read theirs.
    command.append("--no-deps")
    done = subprocess.run(
        [*command, *options, "--python-platform", platform, "--python-version", python],
        input=requirements,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": MACOS},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        return done.stderr.strip() or f"uv ended with status {done.returncode}."
    return ""


def faults_of(lock: str, platform: str, python: str) -> list[str]:
    found = []
    for name in known_gaps(platform, python):
        line = re.findall(rf"^{name}==.*\n", lock, re.M)[0]
        if "wheel" not in fault(line, platform, python):
            found.append(f"{name} is no longer known to lack a wheel. Update run.py and the docs.")
        lock = lock.replace(line, "")
    # What uv has fetched for one platform mostly answers for the next, in a fraction of the time.
    if fault(lock, platform, python, "--offline") and (reason := fault(lock, platform, python)):
        found.append(reason)
    return found


def main() -> int:
    # A check that passes everything would pass this too.
    if "wheel" not in fault("cryptography==51.0.1", "x86_64-apple-darwin", PYTHONS[0]):
        raise SystemExit("uv did not refuse a version that has no wheel for Intel Macs.")
    site, dev = ((ROOT / f"requirements{x}.lock").read_text("utf-8") for x in ("", "-dev"))
    pins = [set(re.findall(r"^\S+==\S+", each, re.M)) for each in (site, dev)]
    if apart := pins[0] - pins[1]:
        raise SystemExit(f"The development lock lacks {', '.join(sorted(apart))}.")
    failed = False
    for platform, python in product(PLATFORMS, PYTHONS):
        found, gaps = faults_of(site + dev, platform, python), known_gaps(platform, python)
        passed = f"wheels for all but {' and '.join(gaps)}" if gaps else "wheels for all"
        print(f"{platform}, Python {python}:", "\n".join(found) or passed, flush=True)
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
