"""Run Ringtrial from this folder. What it needs is installed into .venv the first time.

    run.py demo [--open]    serve the demo
    run.py serve [--open]   serve a site of your own
    run.py test [ARGS]      run the quick tests; further arguments go to pytest
    run.py install [--dev]  only install, with --dev the tools for development too

Any other command is passed to `ringtrial`, as in `run.py backup site.zip`.
"""

# This file uses the standard library alone, and must start on an old Python to say what is wrong.
from __future__ import annotations

import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"

# Typst, which makes the PDFs, has no wheel for a Python that is built for Windows on ARM.
_PROBE = (
    "import sys, sysconfig; "
    "sys.exit(sys.version_info < (3, 11) or sysconfig.get_platform() in ('win32', 'win-arm64'))"
)
_NO_PYTHON = "Ringtrial needs Python 3.11 or later. Install it from python.org, and try again."
_ON_WINDOWS = " Choose “Windows installer (64-bit)”, also on a computer with an ARM processor."


def own_python() -> Path:
    return VENV / "Scripts" / "python.exe" if WINDOWS else VENV / "bin" / "python"


def is_suitable(python: str | Path) -> bool:
    try:
        return subprocess.run([str(python), "-c", _PROBE], capture_output=True).returncode == 0
    except OSError:
        return False


def other_pythons() -> list[str]:
    if WINDOWS and shutil.which("py"):
        listed = subprocess.run(["py", "-0p"], capture_output=True, text=True, errors="replace")
        return re.findall(r"[A-Za-z]:\\.*\.exe", listed.stdout)
    return [path for minor in range(11, 20) if (path := shutil.which(f"python3.{minor}"))]


def suitable_python() -> str:
    """Give this Python if it will do, and otherwise another one on this computer."""
    for python in [sys.executable, *other_pythons()]:
        if is_suitable(python):
            return python
    raise SystemExit(_NO_PYTHON + (_ON_WINDOWS if WINDOWS else ""))


def step(doing: str, command: list[str], advice: str) -> None:
    """Run a command, with a dot for every two seconds. Its output is shown if it fails."""
    print(doing, end=" ", flush=True)
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    ) as process:
        while True:
            try:
                output = process.communicate(timeout=2)[0]
                break
            except subprocess.TimeoutExpired:
                print(".", end="", flush=True)
    print(" failed" if process.returncode else " done", flush=True)
    if process.returncode:
        raise SystemExit(f"{output.strip()}\n\n{advice}")


def _install_once(name: str, doing: str, sources: list[str], *words: str) -> None:
    """Run pip, unless it has already succeeded in this folder with the same `sources`."""
    state = os.fsencode(ROOT) + b"".join((ROOT / each).read_bytes() for each in sources)
    stamp, wanted = VENV / f".{name}", hashlib.sha256(state).hexdigest().encode()
    if not stamp.exists() or stamp.read_bytes() != wanted:
        pip = [str(own_python()), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        advice = (
            "Check the connection to the internet, and run the same command again. Behind a proxy, "
            "set HTTPS_PROXY. docs/running.md lists the systems that Ringtrial installs on."
        )
        step(doing, [*pip, *words], advice)
        stamp.write_bytes(wanted)


def install(dev: bool = False) -> None:
    # A first attempt that was cut short leaves a Python without pip.
    if not (is_suitable(own_python()) and any(own_python().parent.glob("pip*"))):
        step(
            "Making a Python environment in .venv",
            [suitable_python(), "-m", "venv", "--clear", str(VENV)],
            "This folder must be writable. On Debian and Ubuntu, install python3-venv first.",
        )
    wheels = ["--only-binary", ":all:", "-r"]
    doing = "Installing the libraries, which takes a minute or two, once"
    _install_once("libraries", doing, ["requirements.lock"], *wheels, "requirements.lock")
    _install_once("site", "Installing Ringtrial", ["pyproject.toml"], "--no-deps", "-e", ".")
    if dev:
        lock = "requirements-dev.lock"
        _install_once("tests", "Installing the tools for testing", [lock], *wheels, lock)


def hand_over(*words: str) -> int:
    """Run a module in .venv, which from here on answers Ctrl+C by itself."""
    command = [str(own_python()), "-m", *words]
    if not WINDOWS:
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(words: list[str]) -> int:
    if not words or words[0] in ("-h", "--help"):
        print(__doc__)
        return 0
    command, *rest = words
    install(dev=command == "test" or words == ["install", "--dev"])
    if command == "install":
        return 0
    # Without bytecode, every process that the site or a test starts would compile it anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if command == "test":
        os.chdir(ROOT)
        os.environ["PYTHONUTF8"] = "1"  # the tests' files are in UTF-8, whatever the system's are
        return hand_over("pytest", "-n", "2", "-m", "not slow", *rest)
    return hand_over("ringtrial", *(["serve", "--demo", *rest] if command == "demo" else words))


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nStopped. The same command goes on from here.")
