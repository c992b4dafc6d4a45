import io

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.images import read_image

GREY = (128, 128, 128)


def saved(image, kind="PNG", **options):
    image.save(content := io.BytesIO(), kind, **options)
    return content.getvalue()


def stored(content):
    upload = SimpleUploadedFile("picture", content)
    return Image.open(io.BytesIO(read_image(upload, longest_side=50, save_as="JPEG")))


@pytest.mark.parametrize(
    ("image", "kind", "colour"),
    [
        (Image.fromarray(np.full((60, 100), 0x8080, np.uint16)), "PNG", GREY),
        (Image.new("L", (100, 60), 128), "JPEG", GREY),
        (Image.new("RGB", (100, 60), (51, 102, 153)).convert("P"), "PNG", (51, 102, 153)),
        (Image.new("1", (100, 60), 0), "PNG", (0, 0, 0)),
        (Image.new("LA", (100, 60), (0, 127)), "PNG", GREY),
        (Image.new("RGBA", (100, 60), (255, 0, 0, 0)), "PNG", (255, 255, 255)),
        (Image.new("RGBA", (100, 60), (0, 0, 0, 127)), "WEBP", GREY),
        (Image.new("CMYK", (100, 60), (0, 0, 0, 0)), "JPEG", (255, 255, 255)),
    ],
    ids=lambda each: getattr(each, "mode", None),
)
@pytest.mark.slow
def test_every_kind_of_picture_keeps_its_colour(image, kind, colour):
    shrunk = stored(saved(image, kind))
    assert shrunk.size == (50, 30)
    assert shrunk.convert("RGB").getpixel((25, 15)) == pytest.approx(colour, abs=3)


def test_a_picture_that_is_cut_off_is_refused():
    for kind in ("PNG", "JPEG"):
        content = saved(Image.effect_noise((400, 400), 60), kind)
        with pytest.raises(FileError, match="damaged"):
            stored(content[: len(content) // 2])


@pytest.mark.slow
def test_a_picture_that_must_be_decoded_whole_has_a_lower_limit():
    large = Image.new("L", (6000, 4200))
    assert stored(saved(large, "JPEG")).size == (50, 35)
    with pytest.raises(FileError, match="more than 25 megapixels"):
        stored(saved(large, "JPEG", progressive=True))
