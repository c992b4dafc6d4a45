"""Uploaded pictures. Each is drawn anew, which drops its location data and anything hidden."""

import io
from typing import Literal

from django.core.files.uploadedfile import UploadedFile
from django.db.models.fields.files import FieldFile
from PIL import Image, ImageOps

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.text_files import MEGABYTE, refuse_if_larger

LARGEST_IMAGE_BYTES = 15 * MEGABYTE
LARGEST_IMAGE_PIXELS = 80_000_000
# The longest side of a photo.
STORED_PIXELS = 2000
PRINTED_PIXELS = 1100


def read_image(
    upload: UploadedFile, *, longest_side: int, save_as: Literal["JPEG", "PNG"]
) -> bytes:
    refuse_if_larger(upload.size or 0, LARGEST_IMAGE_BYTES)
    too_many_pixels = FileError("too_many_pixels", most=LARGEST_IMAGE_PIXELS // 10**6)
    try:
        image = Image.open(upload, formats=["JPEG", "PNG", "WEBP"])
        if image.width * image.height > LARGEST_IMAGE_PIXELS:
            raise too_many_pixels
        image.thumbnail((longest_side, longest_side))
        upright = ImageOps.exif_transpose(image).convert("RGBA")
    except FileError:
        raise
    except Image.DecompressionBombError:
        raise too_many_pixels from None
    except (OSError, SyntaxError, ValueError):
        raise FileError("not_a_picture") from None

    redrawn = Image.new("RGB", upright.size, "white")
    redrawn.paste(upright, mask=upright)
    output = io.BytesIO()
    redrawn.save(output, save_as, quality=82)
    return output.getvalue()


def for_print(stored: FieldFile) -> bytes:
    output = io.BytesIO()
    with stored.open() as file, Image.open(file) as image:
        image.thumbnail((PRINTED_PIXELS, PRINTED_PIXELS))
        image.save(output, "JPEG", quality=80)
    return output.getvalue()
