import atexit
import gc
import os
import shutil
import tempfile
import uuid

import environ

# The default of 700 spends a tenth of the time on collecting.
gc.set_threshold(50_000)

# Each worker has one core, on which the threads of BLAS would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Whatever the developer's shell points at, tests get a folder of their own and no services.
for name in [name for name in os.environ if name.startswith("RINGTRIAL_")]:
    if not name.startswith(("RINGTRIAL_TEST_", "RINGTRIAL_REFERENCE_")):
        del os.environ[name]
for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
    os.environ.pop(name, None)
os.environ["RINGTRIAL_DATA_DIR"] = tempfile.mkdtemp(prefix="ringtrial-tests-")
atexit.register(shutil.rmtree, os.environ["RINGTRIAL_DATA_DIR"], ignore_errors=True)

from ringtrial.settings import *  # noqa: E402, F403

if os.environ.get("RINGTRIAL_TEST_ON_POSTGRES"):
    if not os.environ.get("RINGTRIAL_TEST_DATABASE_URL"):
        raise SystemExit("To test on PostgreSQL, name a server in RINGTRIAL_TEST_DATABASE_URL.")
    DATABASES = {"default": environ.Env().db_url("RINGTRIAL_TEST_DATABASE_URL")}
    # A name of its own lets several runs share a server.
    DATABASES["default"]["TEST"] = {"NAME": f"test_ringtrial_{uuid.uuid4().hex[:12]}"}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
ACCOUNT_RATE_LIMITS = False
RATE_LIMITS = {}
# Otherwise every test client would index all static files first.
WHITENOISE_AUTOREFRESH = True
