import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.images import LARGEST_IMAGE_BYTES
from pumpcheck.records.drafts import revise
from pumpcheck.tools.coarse_check.photos import MOST_PHOTOS, add_photo, remove_photo
from pumpcheck.tools.coarse_check.tool import AUDIT
from tests.support import body, draft_audit, issue_quickly, picture


@pytest.fixture
def audit(pump, engineer):
    return draft_audit(pump, engineer)


def test_a_photo_is_shrunk_set_upright_and_stripped(as_user, engineer, audit):
    exif = Image.Exif()
    exif[0x0112] = 6  # turned by a quarter
    add_photo(audit, picture((4000, 3000), exif=exif))
    served = Image.open(
        io.BytesIO(body(as_user(engineer).get(audit.photos.get().get_absolute_url())))
    )
    assert served.size == (1500, 2000)
    assert not served.getexif()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"<svg onload='alert(1)'/>", "not a JPEG"),
        (picture((800, 600)).read()[:900], "damaged"),
        (bytes(LARGEST_IMAGE_BYTES + 1), "larger than 15 MB"),
    ],
    ids=["svg", "cut short", "too large"],
)
def test_a_bad_photo_is_refused_with_its_cause(audit, content, message):
    with pytest.raises(FileError, match=message):
        add_photo(audit, SimpleUploadedFile("a.jpg", content))
    assert not audit.photos.exists()


def test_the_number_of_photos_is_limited(audit):
    for _ in range(MOST_PHOTOS):
        add_photo(audit, picture())
    with pytest.raises(FileError, match="at most"):
        add_photo(audit, picture())


def test_issued_photos_stay_when_a_revision_drops_them(
    django_capture_on_commit_callbacks, engineer, audit
):
    add_photo(audit, picture())
    issue_quickly(audit, engineer)
    photo = audit.photos.get()
    with pytest.raises(FileError, match="issued"):
        remove_photo(audit, photo)
    revision = revise(AUDIT, audit, engineer)
    with django_capture_on_commit_callbacks(execute=True):
        remove_photo(revision, revision.photos.get())
    assert photo.file.storage.exists(photo.file.name)
