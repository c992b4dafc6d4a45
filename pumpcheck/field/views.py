"""The outbox's endpoints. 422 tells a device not to try again; any other failure, to wait."""

import uuid

import msgspec
from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers
from pumpcheck.audits.photos import add_photo
from pumpcheck.audits.tool import AUDIT
from pumpcheck.field import outbox
from pumpcheck.intake.problems import FileError
from pumpcheck.records.views import posted_count, record_or_404


@for_engineers
@require_POST
def receive_draft(request: Request) -> HttpResponse:
    try:
        message = msgspec.json.decode(request.body, type=outbox.Message)
    except (msgspec.MsgspecError, UnicodeDecodeError):
        return _refusal(_("The server cannot read this. Open it, and copy its values by hand."))
    # A page may still be open from before someone else logged in.
    if message.user != request.user.pk:
        return HttpResponse(status=401)
    try:
        audit = outbox.receive(message, request.user)
    except outbox.RefusedError as error:
        return _refusal(str(error))
    return JsonResponse(
        {
            "id": audit.pk,
            "url": audit.url("edit"),
            # If someone else wrote last, the device has not seen that, so its count stays.
            "seen_count": audit.edit_count
            if audit.editor == message.editor
            else message.seen_count,
            "conflict": audit.conflicts_with_id is not None,
        }
    )


@for_engineers
@require_POST
def receive_photo(request: Request) -> HttpResponse:
    try:
        audit_id, photo_id = uuid.UUID(request.POST["audit"]), uuid.UUID(request.POST["id"])
        upload = request.FILES.getlist("photo")[0]
    except (LookupError, ValueError):
        return _refusal(_("This is not a JPEG, PNG or WebP picture, or it is damaged."))
    if request.POST.get("user") != str(request.user.pk):
        return HttpResponse(status=401)
    try:
        add_photo(record_or_404(request, AUDIT, audit_id), upload, photo_id)
    except Http404:
        return _refusal(_("The draft of this photo has been deleted."))
    except FileError as error:
        return _refusal(str(error))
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


def _refusal(message: str) -> JsonResponse:
    return JsonResponse({"error": message}, status=422)
