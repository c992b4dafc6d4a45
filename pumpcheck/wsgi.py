"""The entry point for any WSGI server. It brings the data folder up to date first."""

import os

import django
from django.core.handlers.wsgi import WSGIHandler

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pumpcheck.settings")
django.setup()

from pumpcheck.reports.printing import load_weasyprint  # noqa: E402
from pumpcheck.site.setup import prepare_to_serve  # noqa: E402 - needs the apps loaded

load_weasyprint()
prepare_to_serve()
application = WSGIHandler()
