"""An uploaded list waits here, between its preview and its import."""

import time
import uuid
from dataclasses import replace
from datetime import date
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import Http404

from pumpcheck.accounts.access import utilities_of
from pumpcheck.accounts.models import User
from pumpcheck.accounts.names import name_key
from pumpcheck.pump_lists.pump_list import UserAnswers
from pumpcheck.pump_lists.reading import ListRow, Upload, read_upload

FOLDER = "imports"
KEPT_SECONDS = 24 * 3600
# The key of the answer for all rows that the preview had no room to ask about.
OTHER_ROWS = "*"


def keep(content: bytes) -> str:
    """Keep the file until the user confirms, and clear out those that nobody did."""
    token = uuid.uuid4().hex
    default_storage.save(f"{FOLDER}/{token}", ContentFile(content))
    for name in default_storage.listdir(FOLDER)[1]:
        kept_since = default_storage.get_modified_time(f"{FOLDER}/{name}").timestamp()
        if time.time() - kept_since > KEPT_SECONDS:
            default_storage.delete(f"{FOLDER}/{name}")
    return token


def kept(token: str) -> bytes | None:
    name = f"{FOLDER}/{token}"
    if not default_storage.exists(name):
        return None
    with default_storage.open(name) as file:
        return bytes(file.read())


def read_as_chosen(user: User, content: bytes, chosen: dict[str, Any]) -> Upload:
    """`chosen` is all that the user said about the file, as JSON."""
    utilities = utilities_of(user)
    default = utilities.filter(pk=chosen["utility"]).first()
    if default is None:
        raise Http404
    said = UserAnswers(
        chosen.get("meanings", {}), chosen.get("remembered", {}), chosen.get("skipped_sheets", ())
    )
    measured_on = date.fromisoformat(chosen["measured_on"])
    upload = read_upload(content, list(utilities), default, measured_on, said)
    if answers := chosen.get("rows"):
        for_the_rest = answers.get(OTHER_ROWS, "")
        upload.rows = [
            replace(row, answer=answers.get(answer_key(row), for_the_rest)) for row in upload.rows
        ]
    return upload


def answer_key(row: ListRow) -> str:
    """Leaving out a worksheet gives a row's number to another pump."""
    return f"{row.number} {name_key(row.station)} {name_key(row.pump)}"
