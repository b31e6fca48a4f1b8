import atexit
import os
import shutil
import tempfile

# Whatever the developer's shell points at, tests get a folder of their own and no services.
for name in [name for name in os.environ if name.startswith("RINGTRIAL_")]:
    if not name.startswith(("RINGTRIAL_TEST_", "RINGTRIAL_REFERENCE_")):
        del os.environ[name]
for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
    os.environ.pop(name, None)
os.environ["RINGTRIAL_DATA_DIR"] = tempfile.mkdtemp(prefix="ringtrial-tests-")
atexit.register(shutil.rmtree, os.environ["RINGTRIAL_DATA_DIR"], ignore_errors=True)

from ringtrial.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
ACCOUNT_RATE_LIMITS = False
# Otherwise every test client would index all static files first.
WHITENOISE_AUTOREFRESH = True
