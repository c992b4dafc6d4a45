"""Settings. docs/operation/settings.md lists the environment variables that change them."""

import os
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url
import django_stubs_ext

from pumpcheck.system import paths
from pumpcheck.system.translations import compile_catalogues

django_stubs_ext.monkeypatch()  # lets annotations such as ModelForm[User] run

HOME = paths.data_home()
SECRET_KEY = os.environ.get("PUMPCHECK_SECRET_KEY") or paths.secret_key(HOME)
DEBUG = False

# With a public address only that host is served. Without one, tablets on the local network
# reach the server by whatever name or number they know it.
PUBLIC_URL = os.environ.get("PUMPCHECK_URL", "").rstrip("/")
ALLOWED_HOSTS = (
    [urlsplit(PUBLIC_URL).hostname or "", "127.0.0.1", "localhost"] if PUBLIC_URL else ["*"]
)
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
IS_BEHIND_HTTPS = PUBLIC_URL.startswith("https://")
PROXY_ADDRESS = os.environ.get("PUMPCHECK_PROXY", "")
if IS_BEHIND_HTTPS:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    # Other hosts of the domain are not ours to bind to HTTPS.
    SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
    SECURE_REDIRECT_EXEMPT = ["^health/$"]

INSTALLED_APPS = [
    "pumpcheck.site",
    "pumpcheck.accounts",
    "pumpcheck.reports",
    "pumpcheck.plants",
    "pumpcheck.tables",
    "pumpcheck.readings",
    "pumpcheck.records",
    "pumpcheck.catalogue",
    "pumpcheck.studies",
    "sizing",
    "pumpcheck.tools.coarse_check",
    "pumpcheck.tools.pump_study",
    "pumpcheck.tools.reservoir",
    "pumpcheck.tools.lift_station",
    "pumpcheck.tools.rising_main",
    "pumpcheck.tools.network",
    "pumpcheck.pump_lists",
    "pumpcheck.offline",
    "pumpcheck.plan",
    "pumpcheck.screening",
    "pumpcheck.portfolio",
    "pumpcheck.commission",
    "pumpcheck.api",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_htmx",
    "django_q",
    "simple_history",
]
STUDY_TOOLS = [
    "pumpcheck.tools.reservoir.tool.RESERVOIR",
    "pumpcheck.tools.lift_station.tool.LIFT_STATION",
    "pumpcheck.tools.rising_main.tool.RISING_MAIN",
    "pumpcheck.tools.network.tool.NETWORK",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "pumpcheck.site.middleware.refuse_huge_requests",
    "pumpcheck.site.middleware.clear_files_of_failed_requests",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "pumpcheck.accounts.access.RequireLogin",
    "pumpcheck.accounts.countries.UsersCountry",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "pumpcheck.urls"
WSGI_APPLICATION = "pumpcheck.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [paths.ASSETS / "templates"],
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "pumpcheck.reports.tags",
                "pumpcheck.records.tags",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "pumpcheck.accounts.countries.language_and_locale",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "pumpcheck.site.views.navigation",
            ],
        },
    }
]

DATABASES: dict[str, Any] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": HOME / "pumpcheck.sqlite3",
        "CONN_MAX_AGE": 600,
        "OPTIONS": {
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;",
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        },
    }
}
if _url := os.environ.get("DATABASE_URL"):
    DATABASES["default"] = dj_database_url.parse(_url, conn_max_age=600, conn_health_checks=True)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By user and address together: neither a shared office line nor a stranger locks anyone else out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "pumpcheck.accounts.locking.client_address"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
PASSWORD_RESET_TIMEOUT = 2 * 3600
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:login"
LOGIN_REDIRECT_URL = "home"

_mail = urlsplit(os.environ.get("PUMPCHECK_MAIL_URL", ""))
# A link in a mail must not rest on the host that a request claims.
SENDS_MAIL = bool(_mail.hostname and PUBLIC_URL)
if SENDS_MAIL:
    EMAIL_BACKEND = "pumpcheck.accounts.mail.EmailBackend"
    EMAIL_HOST, EMAIL_TIMEOUT = _mail.hostname, 20
    EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = (
        unquote(_mail.username or ""),
        unquote(_mail.password or ""),
    )
    EMAIL_USE_SSL = _mail.scheme == "smtps"
    EMAIL_USE_TLS = _mail.scheme == "smtp+starttls" or (bool(_mail.password) and not EMAIL_USE_SSL)
    EMAIL_PORT = _mail.port or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
    DEFAULT_FROM_EMAIL = os.environ.get("PUMPCHECK_MAIL_FROM") or f"pumpencheck@{ALLOWED_HOSTS[0]}"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # plotly styles its charts inline
        "img-src": ["'self'", "data:", "blob:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("de", "Deutsch"), ("fr", "Français"), ("it", "Italiano")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [paths.PACKAGE / "locale"]
TIME_ZONE = os.environ.get("PUMPCHECK_TIME_ZONE") or "Europe/Zurich"
if paths.IS_CHECKOUT:
    compile_catalogues(LOCALE_PATHS[0])

STATIC_URL = "/static/"
STATIC_ROOT = HOME / "static"
STATICFILES_DIRS = [paths.ASSETS / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "pumpcheck.reports.vendor.VendorFinder",
]
MEDIA_ROOT = Path(os.environ.get("PUMPCHECK_FILES") or HOME / "files").expanduser().resolve()
FILE_UPLOAD_PERMISSIONS, FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o600, 0o700
STORAGES = {
    "default": {"BACKEND": "pumpcheck.site.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "pumpcheck.site.storage.GzipStaticStorage"},
}
_backups = os.environ.get("PUMPCHECK_BACKUPS")
BACKUP_FOLDER = Path(_backups).expanduser().resolve() if _backups else HOME / "backups"
BACKUPS_KEPT = int(os.environ.get("PUMPCHECK_BACKUPS_KEPT") or 14)
DATA_UPLOAD_MAX_NUMBER_FIELDS = 4000
DATA_UPLOAD_MAX_NUMBER_FILES = 300  # a logger for each node of a skeleton model

# The queue only carries messages: jobs.worker_pool does the work.
_redis = os.environ.get("REDIS_URL")
Q_CLUSTER = {
    "name": "pumpcheck",
    **({"redis": _redis} if _redis else {"orm": "default"}),
    # django-q warns unless these two are set. A message is confirmed as it is taken.
    "timeout": 60,
    "retry": 120,
    "poll": 0.5,
    "log_level": "WARNING",
}
RUN_SILENCE_S = float(os.environ.get("PUMPCHECK_RUN_SILENCE_S") or 60)
# With a number of rounds, a network's search ignores its time limit and can be repeated exactly.
SEARCH_ROUNDS = 0

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "pumpcheck": {"level": "INFO"},
        "axes": {"level": "ERROR"},  # it masks the name; accounts.locking logs lockouts
        "fontTools": {"level": "ERROR"},
        "matplotlib": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "weasyprint": {"level": "ERROR"},
    },
}
