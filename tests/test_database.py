import os

from django.db import connection


def test_the_tests_run_on_the_database_that_was_asked_for(db):
    asked = "postgresql" if os.environ.get("RINGTRIAL_TEST_ON_POSTGRES") else "sqlite"
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    assert connection.vendor == asked
