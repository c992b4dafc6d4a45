import logging
import tempfile

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect

from pumpcheck.accounts.access import Request, for_admins
from pumpcheck.site import first_steps
from pumpcheck.studies.models import Run

logger = logging.getLogger(__name__)


def home(request: Request) -> HttpResponse:
    if first_steps.are_open(request.user):
        return redirect("first_steps")
    return redirect("stations" if request.user.may_edit else "portfolio")


@for_admins
def admin_home(request: Request) -> HttpResponse:
    return redirect("first_steps" if first_steps.are_open(request.user) else "accounts:people")


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    """For a monitor: 200 if the database answers and files can be written, else 503."""
    waiting, has_files = None, False
    try:
        waiting = Run.objects.filter(state=Run.State.WAITING).count()
    except DatabaseError as error:
        logger.error("The database does not answer: %s", error)
    try:
        with tempfile.TemporaryFile(dir=settings.MEDIA_ROOT, buffering=0) as file:
            has_files = bool(file.write(b"."))
    except OSError as error:
        logger.error("Files cannot be written: %s", error)
    is_well = waiting is not None and has_files
    found = {
        "status": "ok" if is_well else "failing",
        "database": waiting is not None,
        "files": has_files,
        "studies_waiting": waiting,
    }
    return JsonResponse(found, status=200 if is_well else 503)
