import shutil

from django.db import connection


def test_a_site_is_unhealthy_while_its_disk_is_nearly_full(client, db, monkeypatch, settings):
    usage = shutil.disk_usage(settings.DATA_DIR)
    for free, status in [(0, 503), (49 * 10**6, 503), (51 * 10**6, 200)]:
        monkeypatch.setattr(shutil, "disk_usage", lambda _, free=free: usage._replace(free=free))
        answer = client.get("/healthz")
        assert answer.status_code == status
        assert ("the disk is full" in answer.text) == (status == 503)
        assert str(settings.DATA_DIR) not in answer.text


def test_a_site_is_unhealthy_while_postgresql_is_read_only(client, db):
    if connection.vendor != "postgresql":
        assert client.get("/healthz").json() == {"status": "ok"}
        return
    with connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION READ ONLY")
    assert client.get("/healthz").json() == {"status": "the database is read-only"}
