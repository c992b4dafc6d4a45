"""A pump's data sheets: the maker's PDF, or a photo of it."""

from pathlib import PurePath
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.utils.translation import gettext as _

from pumpcheck.accounts.names import clean_name
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.images import LARGEST_IMAGE_BYTES, read_image
from pumpcheck.intake.pdf_pages import is_pdf
from pumpcheck.intake.text_files import refuse_if_larger
from pumpcheck.plants.models import DataSheet, Pump

MOST_DATA_SHEETS = 10
# Enough to read a curve off a photographed page.
STORED_PIXELS = 3000


def read_data_sheet(upload: UploadedFile) -> bytes:
    """A PDF as it is, or a picture as a JPEG."""
    refuse_if_larger(upload.size or 0, LARGEST_IMAGE_BYTES)
    content: bytes = upload.read()
    if is_pdf(content):
        return content
    upload.seek(0)
    try:
        return read_image(upload, longest_side=STORED_PIXELS, save_as="JPEG")
    except FileError as error:
        raise FileError("not_a_data_sheet", cause=error) from None


def add_data_sheet(pump: Pump, upload: UploadedFile) -> None:
    if pump.data_sheets.count() >= MOST_DATA_SHEETS:
        raise FileError("too_many_data_sheets", most=MOST_DATA_SHEETS)
    content = read_data_sheet(upload)
    suffix = "pdf" if is_pdf(content) else "jpg"
    name = clean_name(PurePath(upload.name or "").stem)[:190] or _("Data sheet")
    sheet = DataSheet(pump=pump, name=f"{name}.{suffix}")
    sheet.file.save(f"data-sheets/{sheet.pk}.{suffix}", ContentFile(content))


def share_data_sheets(original: Pump, copy: Pump) -> None:
    for sheet in original.data_sheets.all():
        DataSheet.objects.create(pump=copy, name=sheet.name, file=sheet.file.name)


@receiver(post_delete, sender=DataSheet)
def _delete_unshared_file(instance: DataSheet, **_signal: Any) -> None:
    name = instance.file.name
    if name and not DataSheet.objects.filter(file=name).exists():
        transaction.on_commit(lambda: default_storage.delete(name))
