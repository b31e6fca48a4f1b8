from ringtrial.celery import app


def test_every_task_but_the_one_that_runs_a_job_is_on_the_schedule(settings):
    app.loader.import_default_modules()
    ours = {name for name in app.tasks if not name.startswith("celery.")}
    scheduled = {each["task"] for each in settings.CELERY_BEAT_SCHEDULE.values()}
    assert scheduled == ours - {"jobs.tasks.run"}
