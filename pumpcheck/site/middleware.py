"""What guards every request."""

import logging
from collections.abc import Callable

from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from pumpcheck.intake.text_files import LARGEST_FILE_BYTES, MEGABYTE
from pumpcheck.site.leftovers import delete_if_unused
from pumpcheck.site.storage import noting_saved_files

# Twice the largest upload, so that a file somewhat too large gets its message at its field.
LARGEST_REQUEST_BYTES = 2 * LARGEST_FILE_BYTES + MEGABYTE

Handler = Callable[[HttpRequest], HttpResponse]

logger = logging.getLogger(__name__)


def refuse_huge_requests(handle: Handler) -> Handler:
    def guarded(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if str(length).isdecimal() and int(length) > LARGEST_REQUEST_BYTES:
            page = render_to_string("413.html", {"most": LARGEST_FILE_BYTES // MEGABYTE})
            return HttpResponse(page, status=413)
        return handle(request)

    return guarded


def clear_files_of_failed_requests(handle: Handler) -> Handler:
    """A file is stored before its row, so a failure between the two would leave it behind."""

    def guarded(request: HttpRequest) -> HttpResponse:
        with noting_saved_files() as saved:
            response = handle(request)
        if saved and response.status_code >= 400:
            try:
                delete_if_unused(saved)
            except (DatabaseError, InterfaceError, OSError) as error:
                logger.warning("A failed request's files are cleared later: %s", error)
        return response

    return guarded
