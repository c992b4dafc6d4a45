"""Versions of the tables, and loading the default ones."""

import hashlib
import json
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from pumpcheck.accounts.models import User
from pumpcheck.tables.definitions import DEFINITIONS
from pumpcheck.tables.models import Table, TableVersion


class VersionError(Exception):
    """A change that cannot be made. The message is for the admin."""


@transaction.atomic
def load_defaults() -> None:
    """Create version 1, and give every version the tables and constants that it lacks."""
    if not TableVersion.objects.exists():
        TableVersion.objects.create(number=1, is_active=True, is_frozen=True)
    for version in TableVersion.objects.all():
        for key, definition in DEFINITIONS.items():
            table = version.by_key.get(key)
            if table is None:
                Table.objects.create(version=version, key=key, content=definition.default_content())
            elif definition.is_constants and definition.columns.keys() - table.content.keys():
                table.content = definition.default_content() | table.content
                table.save()
    _renew_defaults()


def _renew_defaults() -> None:
    """Where a release brings new default figures, a new version takes them. Reports keep theirs.

    An admin's own tables stay, and so does an earlier version that the admin has gone back to.
    """
    active = TableVersion.active()
    used_before = Table.objects.filter(source="", version__is_frozen=True)
    outdated = [
        key
        for key, table in active.by_key.items()
        if table.is_earlier_default
        and all(other.is_earlier_default for other in used_before.filter(key=key))
    ]
    if not outdated:
        return
    renewed = copy_version(active, None)
    for table in renewed.tables.filter(key__in=outdated):
        table.content = table.definition.default_content()
        table.save()
    activate(renewed, seen=fingerprint(*renewed.tables.all()))


@transaction.atomic
def copy_version(original: TableVersion, user: User | None, note: str = "") -> TableVersion:
    _locked(original.pk)
    # The history counts too, so that a deleted draft's number is not given out again.
    highest = TableVersion.history.aggregate(highest=Max("number"))["highest"]
    copy = TableVersion.objects.create(
        number=highest + 1, note=note, copied_from=original, created_by=user
    )
    for table in original.tables.all():
        Table.objects.create(
            version=copy,
            key=table.key,
            content=table.content,
            source=table.source,
            standing=table.standing,
        )
    return copy


def _locked(key: int) -> TableVersion:
    version = TableVersion.objects.select_for_update().filter(pk=key).first()
    if version is None:
        raise VersionError(_("Someone has deleted this version meanwhile."))
    return version


def fingerprint(*tables: Table) -> str:
    """Stand for the tables as a page showed them, to notice a change made meanwhile."""
    state = sorted([table.key, table.content, table.source, table.standing] for table in tables)
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()


@transaction.atomic
def save_table(table: Table, *, content: Any, source: str, standing: str) -> None:
    if _locked(table.version_id).is_frozen:
        raise VersionError(_("This version has been activated. Copy it to make changes."))
    before = fingerprint(table)
    table.content, table.source, table.standing = content, source, standing
    if fingerprint(table) != before:
        table.save()


@transaction.atomic
def activate(version: TableVersion, *, seen: str) -> None:
    versions = list(TableVersion.objects.select_for_update())
    _locked(version.pk)
    if fingerprint(*version.tables.all()) != seen:
        raise VersionError(_("The tables have changed meanwhile. Look at the effect again."))
    for other in versions:
        if other.is_active:
            other.is_active = False
            other.save()
    version.is_active = version.is_frozen = True
    version.save()


@transaction.atomic
def delete_draft(version: TableVersion) -> None:
    if _locked(version.pk).is_frozen:
        raise VersionError(_("Reports may be based on this version, so it cannot be deleted."))
    TableVersion.objects.filter(copied_from=version).update(copied_from=version.copied_from)
    version.delete()
