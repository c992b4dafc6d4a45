"""Nameplate photos."""

import uuid

from django.core.files.base import ContentFile
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.images import STORED_PIXELS, read_image
from pumpcheck.records.drafts import delete_attachment, lock
from pumpcheck.tools.coarse_check.models import Audit, Photo

MOST_PHOTOS = 8


def add_photo(audit: Audit, upload: UploadedFile, photo_id: uuid.UUID | None = None) -> None:
    """Sending a photo again under the same id adds it once."""
    content = read_image(upload, longest_side=STORED_PIXELS, save_as="JPEG")
    with transaction.atomic():
        lock(audit)
        if photo_id and Photo.objects.filter(pk=photo_id).exists():
            return
        _refuse_if_issued(audit)
        if audit.photos.count() >= MOST_PHOTOS:
            raise FileError("too_many_photos", most=MOST_PHOTOS)
        photo = Photo(pk=photo_id or uuid.uuid4(), record=audit)
        photo.file.save(f"photos/{photo.pk}.jpg", ContentFile(content))


@transaction.atomic
def remove_photo(audit: Audit, photo: Photo) -> None:
    lock(audit)
    _refuse_if_issued(audit)
    delete_attachment(photo)


def _refuse_if_issued(audit: Audit) -> None:
    if audit.is_issued:
        raise FileError("photos_issued")
