import uuid

from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers
from pumpcheck.intake.file_errors import FileError
from pumpcheck.records.views import record_or_404
from pumpcheck.tools.coarse_check.models import Audit
from pumpcheck.tools.coarse_check.photos import remove_photo
from pumpcheck.tools.coarse_check.tool import AUDIT


def show(request: Request, pk: uuid.UUID, photo_id: uuid.UUID) -> FileResponse:
    photo = get_object_or_404(record_or_404(request, AUDIT, pk).photos, pk=photo_id)
    return FileResponse(photo.file.open(), content_type="image/jpeg")


@for_engineers
def gallery(request: Request, pk: uuid.UUID) -> HttpResponse:
    """New photos come through the outbox. The form then fetches this."""
    return _gallery(request, record_or_404(request, AUDIT, pk), [])


@for_engineers
@require_POST
def remove(request: Request, pk: uuid.UUID, photo_id: uuid.UUID) -> HttpResponse:
    audit = record_or_404(request, AUDIT, pk)
    try:
        for photo in audit.photos.filter(pk=photo_id):
            remove_photo(audit, photo)
    except FileError as error:
        return _gallery(request, audit, [str(error)])
    return _gallery(request, audit, [])


def _gallery(request: Request, audit: Audit, errors: list[str]) -> HttpResponse:
    return render(
        request, "tools/coarse_check/gallery.html", {"record": audit, "photo_errors": errors}
    )
