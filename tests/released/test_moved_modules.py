import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from aliases import MOVED

PACKAGES = [old for old in MOVED if any(name.startswith(f"{old}.") for name in MOVED)]
RELEASED = Path(__file__).with_name("modules.txt").read_text().split()


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_module_imports_under_its_released_path(name):
    import_module(name)


@pytest.mark.parametrize("old", [old for old in MOVED if old not in PACKAGES])
def test_a_module_that_moved_is_the_same_module_under_its_old_path(old):
    assert import_module(old) is import_module(MOVED[old])
    assert import_module(old).__name__ == MOVED[old]


@pytest.mark.parametrize("old", PACKAGES)
def test_a_package_that_moved_offers_its_names_under_its_old_path(old):
    new = import_module(MOVED[old])
    assert import_module(old).__file__ == new.__file__
    for name in getattr(new, "__all__", []):
        assert getattr(import_module(old), name) is getattr(new, name)


def test_an_old_submodule_does_not_displace_the_new_one_of_its_name():
    old = import_module("ilc.proficiency.planning.api")
    assert import_module("ilc.proficiency.planning").api is old
    assert import_module("ilc.planning.api") is import_module("ilc.planning").api


def test_an_old_path_works_as_a_programs_first_import_and_leaves_the_collector_alone():
    script = (
        "import gc; before = gc.get_threshold(); import ringtrial; "
        "from ilc.proficiency.snapshot import Rule; print(gc.get_threshold() == before)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"
