from ilc.evaluation import jobs
from jobs.models import Job
from jobs.queue import run_job
from tests.cast import run_jobs


def waiting():
    return Job.objects.get(kind=jobs.evaluate_round.name, status="queued")


def test_changes_made_while_a_job_waits_share_that_job(scene):
    scene.circulate()
    assert Job.objects.filter(kind=jobs.evaluate_round.name).count() == 1
    run_jobs()
    assert len(scene.round.evaluations.get().snapshot().scores) == 15


def test_a_slow_older_job_never_overwrites_a_newer_result(scene, monkeypatch):
    scene.calibrate("opening")
    scene.submit(scene.alpha, {"10": ("0.11", "1")})
    evaluate = jobs.evaluate

    def overtaken(inputs):
        monkeypatch.setattr(jobs, "evaluate", evaluate)
        scene.submit(scene.alpha, {"10": ("0.77", "1")})
        run_job(waiting().id)
        return evaluate(inputs)

    monkeypatch.setattr(jobs, "evaluate", overtaken)
    run_job(waiting().id)
    finished = scene.round.evaluations.order_by("id")
    assert [str(each.snapshot().scores[0].value) for each in finished] == ["0.77", "0.11"]
    shown = scene.evaluator.client.get(scene.url("evaluation")).context
    ((point, _pair),) = shown["in_full"]
    assert (point.evaluated.scores[0].value, shown["is_current"]) == (0.77, True)


def test_the_page_shows_progress_and_then_fetches_the_new_result(scene):
    run_jobs()
    seen = {"seen": scene.round.evaluations.get().revision}
    scene.circulate()
    assert "Evaluating" in scene.evaluator.client.get(scene.url("evaluation"), seen).text
    run_jobs()
    answer = scene.evaluator.client.get(scene.url("evaluation"), seen)
    assert "Up to date" in answer.text and "−0.24" in answer.text


def test_a_failed_evaluation_says_why_and_can_be_tried_again(scene, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "evaluate", lambda inputs: 1 / 0)
        run_job(waiting().id)
    assert "division by zero" in scene.evaluator.client.get(scene.url("evaluation")).text
    scene.evaluator.client.post(scene.url("retry-evaluation"))
    run_jobs()
    assert "Up to date" in scene.evaluator.client.get(scene.url("evaluation")).text
