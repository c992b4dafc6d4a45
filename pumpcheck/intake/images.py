"""Uploaded pictures. Each is drawn anew, which drops its location data and anything hidden."""

import io
import threading
from typing import Literal

from django.core.files.uploadedfile import UploadedFile
from django.db.models.fields.files import FieldFile
from PIL import Image

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.shrinking import shrunk
from pumpcheck.intake.text_files import MEGABYTE, refuse_if_larger

LARGEST_IMAGE_BYTES = 15 * MEGABYTE
LARGEST_IMAGE_PIXELS = 80_000_000
# Some pictures cannot be decoded a few rows at a time.
LARGEST_WHOLE_PIXELS = 25_000_000
WIDEST_STREAMED_PIXELS = 20_000
# The longest side of a photo.
STORED_PIXELS = 2000
PRINTED_PIXELS = 1100
_one_at_a_time = threading.Lock()


def read_image(
    upload: UploadedFile, *, longest_side: int, save_as: Literal["JPEG", "PNG"]
) -> bytes:
    refuse_if_larger(upload.size or 0, LARGEST_IMAGE_BYTES)
    _refuse_by_header(upload)
    upload.seek(0)
    with _one_at_a_time:
        return shrunk(upload.read(), longest_side, save_as)


def _refuse_by_header(upload: UploadedFile) -> None:
    try:
        image = Image.open(upload, formats=["JPEG", "PNG", "WEBP"])
    except Image.DecompressionBombError:
        raise FileError("too_many_pixels", most=LARGEST_IMAGE_PIXELS // 10**6) from None
    except (OSError, SyntaxError, ValueError):
        raise FileError("not_a_picture") from None
    is_decoded_whole = (
        image.format == "WEBP"
        or image.width > WIDEST_STREAMED_PIXELS
        or any(map(image.info.get, ("progressive", "interlace")))
    )
    most = LARGEST_WHOLE_PIXELS if is_decoded_whole else LARGEST_IMAGE_PIXELS
    if image.width * image.height > most:
        raise FileError("too_many_pixels", most=most // 10**6)


def for_print(stored: FieldFile) -> bytes:
    output = io.BytesIO()
    with stored.open() as file, Image.open(file) as image:
        image.thumbnail((PRINTED_PIXELS, PRINTED_PIXELS))
        image.save(output, "JPEG", quality=80)
    return output.getvalue()
