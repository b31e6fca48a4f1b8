import subprocess
import sys
from importlib import import_module

import pytest

from aliases import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_a_module_that_moved_is_the_same_module_under_its_old_path(old):
    assert import_module(old) is import_module(MOVED[old])
    assert import_module(old).__name__ == MOVED[old]


def test_an_old_path_works_as_a_programs_first_import_and_leaves_the_collector_alone():
    script = (
        "import gc; before = gc.get_threshold(); import ringtrial; "
        "from ilc.proficiency.shown import shown_measurands; print(gc.get_threshold() == before)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"
