"""The firm's name, address and logo, as a report carries them."""

from typing import Any

from django.core.files.storage import default_storage

from pumpcheck.accounts.models import Firm
from pumpcheck.records.models import Record
from pumpcheck.reports.report import Imprint


def current_letterhead(author: str) -> dict[str, str]:
    firm = Firm.current()
    return {
        "firm": firm.name,
        "address": firm.address,
        "logo": firm.logo.name or "",
        "author": author,
    }


def imprint_from(letterhead: dict[str, str], **details: Any) -> Imprint:
    logo = None
    if letterhead["logo"]:
        with default_storage.open(letterhead["logo"]) as file:
            logo = file.read()
    texts: dict[str, Any] = {name: letterhead[name] for name in ("firm", "address", "author")}
    return Imprint(logo=logo, **texts, **details)


def imprint_of(issued: Record) -> Imprint:
    assert issued.letterhead is not None
    return imprint_from(
        issued.letterhead,
        date=issued.issued_local,
        revision=issued.revision,
        reference=issued.reference,
    )
