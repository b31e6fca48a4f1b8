import statistics

import pytest

from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.proficiency import RESULTS, ProficiencyScene

MEANS = [statistics.mean(map(float, row[0].split())) for row in RESULTS]


def test_a_script_compares_methods_leaves_a_result_out_and_reads_the_scores(db):
    scene = ProficiencyScene(method="median").circulate()
    api = Caller(scene.evaluator.user, f"rounds/{scene.round.id}/evaluation/")
    path, far = f"measurands/{scene.a.id}/", scene.laboratories[-1].participation
    compared = {each["method"]: each for each in api.get(path)["methods"]}
    assert compared["mean"]["value"] == pytest.approx(statistics.mean(MEANS))
    assert compared["certified"]["value"] is None and compared["certified"]["cause"]
    assert list(api.refused("PATCH", path, {"method": "mean"})) == ["reason"]
    changed = api.patch(path, {"method": "mean", "reason": "One blunder, now left out."})
    assert (changed["rule"]["method"], changed["announced"]["method"]) == ("mean", "median")
    left_out = api.post(f"{path}left-out/{far.id}/", {"reason": "Wet."})["left_out"]
    assert left_out == [{"code": far.code, "reason": "Wet.", "is_scored": True}]
    run_jobs()
    outcome = api.get("")["outcome"]
    a = outcome["measurands"][0]
    assert a["assigned"]["value"] == pytest.approx(statistics.mean(MEANS[:-1]))
    assert [s["verdict"] for s in a["scores"] if s["part"] == "left-out"] == ["unsatisfactory"]
    assert outcome["counts"]["results"] == 14
    assert api.get(f"{path}density.svg").startswith(b"<svg")
    api.delete(f"{path}left-out/{far.id}/")
    assert api.get(path)["left_out"] == []
