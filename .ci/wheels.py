"""Check that every version in the locks has a wheel on each platform. It needs uv.

Nothing is installed or run, so this says that pip needs no compiler there, and no more.
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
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


def fault(requirements: str, platform: str, python: str) -> str:
    """Give uv's reason why these do not resolve to wheels there, or nothing if they do."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--only-binary=:all:"]
    done = subprocess.run(
        [*command, "--python-platform", platform, "--python-version", python],
        input=requirements,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": MACOS},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        return done.stderr.strip() or f"uv ended with status {done.returncode}."
    needed, locked = (set(re.findall(r"^\S+==\S+", x, re.M)) for x in (done.stdout, requirements))
    return f"Not in the lock: {', '.join(sorted(needed - locked))}" if needed - locked else ""


def faults_of(lock: str, platform: str, python: str) -> list[str]:
    found = []
    for name in known_gaps(platform, python):
        line = re.findall(rf"^{name}==.*\n", lock, re.M)[0]
        if "wheel" not in fault(line, platform, python):
            found.append(f"{name} is no longer known to lack a wheel. Update run.py and the docs.")
    if gaps := known_gaps(platform, python):
        lock += "".join(f"--no-binary {name}\n" for name in gaps)
    return [*found, *filter(None, [fault(lock, platform, python)])]


def main() -> int:
    # A check that passes everything would pass this too.
    if "wheel" not in fault("cryptography==51.0.1", "x86_64-apple-darwin", PYTHONS[0]):
        raise SystemExit("uv did not refuse a version that has no wheel for Intel Macs.")
    site, dev = ((ROOT / f"requirements{x}.lock").read_text("utf-8") for x in ("", "-dev"))
    pins = [set(re.findall(r"^\S+==\S+", each, re.M)) for each in (site, dev)]
    if apart := pins[0] - pins[1]:
        raise SystemExit(f"The development lock lacks {', '.join(sorted(apart))}.")
    failed = False
    cases = list(product(PLATFORMS, PYTHONS))
    with ThreadPoolExecutor(6) as pool:  # most of the time goes to waiting for the index
        results = pool.map(lambda case: faults_of(site + dev, *case), cases)
        for (platform, python), found in zip(cases, results, strict=True):
            gaps = known_gaps(platform, python)
            passed = f"wheels for all but {' and '.join(gaps)}" if gaps else "wheels for all"
            print(f"{platform}, Python {python}:", "\n".join(found) or passed, flush=True)
            failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
