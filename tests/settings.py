import atexit
import os
import shutil
import tempfile
from urllib.parse import urlsplit

os.environ["PUMPCHECK_HOME"] = tempfile.mkdtemp(prefix="pumpcheck-tests-")
atexit.register(shutil.rmtree, os.environ["PUMPCHECK_HOME"], ignore_errors=True)
# Playwright runs an event loop in the test's thread, which Django takes for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"
# Tests that run side by side must not take each other's messages.
if "REDIS_URL" in os.environ and (_runner := os.environ.get("PYTEST_XDIST_WORKER")):
    _redis = urlsplit(os.environ["REDIS_URL"])
    os.environ["REDIS_URL"] = _redis._replace(path=_runner.removeprefix("gw")).geturl()

from pumpcheck.settings import *  # noqa: F403
from pumpcheck.settings import DATABASES, HOME, MEDIA_ROOT, STATIC_ROOT, STORAGES

# A file, so that threads and browsers meet the same locking as in service.
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "tests.sqlite3")}
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
STORAGES["staticfiles"] = {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"}
SENDS_MAIL = True  # Django's test runner keeps the mails in a list
STATIC_ROOT.mkdir()
MEDIA_ROOT.mkdir()
BACKUP_FOLDER = HOME / "backups"
BACKUP_FOLDER.mkdir()
SEARCH_ROUNDS = 2
