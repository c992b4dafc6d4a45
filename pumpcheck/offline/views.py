"""The outbox's endpoints.

A refusal has a reason for the user, and says under `retry` whether it may pass with time.
Any other failure tells a device to try again soon.
"""

import functools
import logging
import uuid
from collections.abc import Callable

import msgspec
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers, for_meter_readers, open_to_operators
from pumpcheck.intake.file_errors import FileError
from pumpcheck.offline import outbox, rounds
from pumpcheck.records.views import posted_count, record_or_404
from pumpcheck.system.outages import DISK_IS_FULL, is_disk_full
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.photos import add_photo
from pumpcheck.tools.coarse_check.tool import AUDIT

Endpoint = Callable[[Request], HttpResponse]

_UNREADABLE = gettext_lazy("The server cannot read this. Open it, and copy its values by hand.")
logger = logging.getLogger(__name__)


def _explaining_denial(view: Endpoint) -> Endpoint:
    """A device takes a bare 403 for an expired login, and a bare 507 for a passing fault."""

    @functools.wraps(view)
    def explained(request: Request) -> HttpResponse:
        try:
            return view(request)
        except PermissionDenied:
            reason = _("Your role no longer lets you enter this. Ask your admin.")
            refusal = {"error": reason, "retry": True, "user": request.user.pk}
            return JsonResponse(refusal, status=403)
        except (OSError, DatabaseError) as error:
            if not is_disk_full(error):
                raise
            logger.error("The disk is full: %s", error)
            return _refusal(str(DISK_IS_FULL), retry=True)

    return explained


@open_to_operators  # to be told why not
@_explaining_denial
@for_engineers
@require_POST
def receive_draft(request: Request) -> HttpResponse:
    try:
        message = msgspec.json.decode(request.body, type=outbox.Message)
    except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError):
        return _refusal(str(_UNREADABLE), retry=True)
    # A page may still be open from before someone else logged in.
    if message.user != request.user.pk:
        return HttpResponse(status=401)
    try:
        audit = outbox.receive(message, request.user)
    except outbox.RefusedError as error:
        return _refusal(str(error), retry=True)
    wrote_last = audit.editor == message.editor
    return JsonResponse(
        {
            "id": audit.pk,
            "url": audit.url("edit"),
            # If someone else wrote last, the device has not seen that, so its count stays.
            "seen_count": audit.edit_count if wrote_last else message.seen_count,
            "conflict": audit.conflicts_with_id is not None,
            # Above the message's own if that was ignored as outdated.
            "latest_sequence": audit.editor_sequence if wrote_last else message.sequence,
        }
    )


@open_to_operators
@_explaining_denial
@for_meter_readers
@require_POST
def receive_readings(request: Request) -> HttpResponse:
    try:
        message = msgspec.json.decode(request.body, type=rounds.RoundMessage)
        if message.user != request.user.pk:
            return HttpResponse(status=401)
        rounds.receive_round(message, request.user)
    except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError):
        return _refusal(str(_UNREADABLE), retry=True)
    except outbox.RefusedError as error:
        return _refusal(str(error), retry=True)
    return JsonResponse({})


@open_to_operators  # to be told why not
@_explaining_denial
@for_engineers
@require_POST
def receive_photo(request: Request) -> HttpResponse:
    try:
        audit_id, photo_id = uuid.UUID(request.POST["audit"]), uuid.UUID(request.POST["id"])
        upload = request.FILES.getlist("photo")[0]
    except (LookupError, ValueError):
        return _refusal(_("The photo did not arrive whole."), retry=True)
    if request.POST.get("user") != str(request.user.pk):
        return HttpResponse(status=401)
    try:
        audit = Audit.objects.get(pk=audit_id)
        outbox.check_access(audit, request.user)
        add_photo(audit, upload, photo_id)
    except Audit.DoesNotExist:
        return _refusal(_("The draft of this photo has been deleted."), retry=False)
    except outbox.RefusedError as error:
        return _refusal(str(error), retry=True)
    except FileError as error:
        # A sound photo fits once another is removed.
        return _refusal(str(error), retry=error.code == "too_many_photos")
    return JsonResponse({})


@for_engineers
@require_POST
def settle(request: Request, pk: uuid.UUID) -> HttpResponse:
    copy = record_or_404(request, AUDIT, pk)
    their_count = posted_count(request, "their_count")
    kept = outbox.settle(copy, request.POST.get("keep", ""), their_count, request.user)
    if kept is None:
        messages.error(request, _("The other draft has changed again. Compare once more."))
    return redirect((kept or copy).url("edit"))


def _refusal(message: str, *, retry: bool) -> JsonResponse:
    return JsonResponse({"error": message, "retry": retry}, status=422)
