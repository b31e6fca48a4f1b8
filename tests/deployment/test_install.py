"""An installed copy needs nothing of the checkout."""

import os
import re
import subprocess
import sys
import sysconfig

import pytest
import requests

from tests.humidity import ROOT
from tests.processes import Site

pytestmark = pytest.mark.processes

# As near to Windows as Linux comes: text is not UTF-8 unless it is asked to be.
NOT_UTF_8 = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


def run(*words, **more):
    done = subprocess.run(words, capture_output=True, text=True, **more)
    assert done.returncode == 0, done.stdout + done.stderr


def install(source, target):
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    run(sys.executable, "-m", "pip", "install", *options, "--target", target, source)
    return target


def as_repository(sdist, folder):
    """Commit the files as they are now, which the checkout's own history may not hold yet."""
    folder.mkdir()
    run("tar", "-xf", sdist, "--strip-components=1", "--exclude=PKG-INFO", cwd=folder)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "All"]):
        run("git", *words, cwd=folder)
    return f"git+{folder.as_uri()}"


def files_in(target):
    paths = [path for path in target.rglob("*") if path.is_file()]
    return {p.relative_to(target): p.read_bytes() for p in paths if "dist-info" not in str(p)}


def check_the_demo(folder, installed):
    # -S leaves out the .pth file that points at the checkout.
    paths = [str(installed), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    real = folder / "real.sqlite3"
    variables = {"PYTHONPATH": os.pathsep.join(paths), "DATABASE_URL": f"sqlite:///{real}"}
    with Site(folder, "--demo", python=(sys.executable, "-S"), **variables, **NOT_UTF_8) as site:

        def get(path):
            answer = requests.get(site.url + path, timeout=60)
            assert answer.status_code == 200, path
            return answer

        assert "Try the demo" in get("/").text
        assert "Relative humidity 2024" in get("/catalogue/").text
        assert "The Ringtrial manual" in get("/manual/").text
        picture = re.search(r'src="(/manual/pictures/[^"]+)', get("/manual/tutorial/").text)[1]
        assert get(picture).content.startswith(b"\x89PNG")
        for path in ("ringtrial/site.css", "bootstrap/css/bootstrap.min.css"):
            get(f"/static/{path}")
        assert any(f.read_bytes()[:4] == b"%PDF" for f in site.data.glob("demo/files/*/*"))
        assert "ERROR" not in site.output
    assert not real.exists()
    assert [path.name for path in site.data.iterdir()] == ["demo"]
    return site.output


def test_a_wheel_and_a_git_url_each_serve_the_demo_and_the_manual(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,), (sdist,) = tmp_path.glob("*.whl"), tmp_path.glob("*.tar.gz")
    from_wheel = install(wheel, tmp_path / "from-wheel")
    from_git = install(as_repository(sdist, tmp_path / "repository"), tmp_path / "from-git")
    # So the demo that one of them builds will do for both.
    assert files_in(from_wheel) == files_in(from_git)
    steps = re.findall(
        r"Building the demo, step (\d+) of (\d+)", check_the_demo(tmp_path, from_git)
    )
    assert steps and steps == [(str(n + 1), str(len(steps))) for n in range(len(steps))]
    assert "Building" not in check_the_demo(tmp_path, from_wheel)
