from contextlib import nullcontext
from datetime import timedelta
from pathlib import Path

import pytest
from django.db.models import F

from tests.cast import run_jobs
from tests.processes import Process, services


@pytest.mark.processes
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_coalescing_loses_no_change_and_gathering_holds_up_none(tmp_path, database):
    with services() if database == "postgresql" else nullcontext({}) as variables:
        variables |= {"REDIS_URL": "", "PYTHONPATH": str(Path(__file__).parents[2])}
        script = "from tests.load.coalescing import main; main()"
        with Process(tmp_path, "manage", "shell", "-c", script, **variables) as races:
            races.process.wait(300)
            assert f"Nothing was lost on {database}." in races.output


def test_a_day_leaves_its_last_two_evaluations(scene):
    def evaluate_often():
        revisions = []
        for _ in range(4):
            scene.submit(scene.alpha)
            run_jobs()
            revisions.append(scene.round.revision)
        return revisions[-2:]

    earlier = evaluate_often()
    scene.round.evaluations.update(created_at=F("created_at") - timedelta(days=1))
    later = evaluate_often()
    assert [each.revision for each in scene.round.evaluations.all()] == earlier + later
