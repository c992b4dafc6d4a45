"""Checks the environment variables before the settings trust them."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo


def _is_address(schemes: tuple[str, ...], text: str, *, needs_host: bool = True) -> bool:
    parts = urlsplit(text)
    return parts.scheme in schemes and parts.port != 0 and bool(parts.hostname or not needs_host)


def _is_origin(text: str) -> bool:
    return _is_address(("http", "https"), text) and not urlsplit(text).path.strip("/")


def _can_be_folder(text: str) -> bool:
    path = Path(text).expanduser().resolve()
    nearest = next(folder for folder in (path, *path.parents) if folder.exists())
    return nearest.is_dir() and os.access(nearest, os.W_OK)


_FOLDER = (_can_be_folder, "a folder that this user may write to")
_ESCAPED = ", with signs such as # and / in the password written as %23 and %2F"
# Each check returns something true, or else it fails or raises.
_RULES: dict[str, tuple[Callable[[str], object], str]] = {
    "PUMPCHECK_HOME": _FOLDER,
    "PUMPCHECK_FILES": _FOLDER,
    "PUMPCHECK_BACKUPS_KEPT": (lambda text: int(text) > 0, "a whole number above 0"),
    "PUMPCHECK_URL": (_is_origin, "an address with no path, such as https://pumpen.example.org"),
    "PUMPCHECK_PROXY": (ip_address, "an IP address, such as 127.0.0.1"),
    "DATABASE_URL": (
        partial(_is_address, ("postgres", "postgresql", "sqlite"), needs_host=False),
        f"like postgres://USER:PASSWORD@HOST/NAME{_ESCAPED}",
    ),
    "REDIS_URL": (
        partial(_is_address, ("redis", "rediss", "unix"), needs_host=False),
        "like redis://HOST:6379",
    ),
    "PUMPCHECK_MAIL_URL": (
        partial(_is_address, ("smtp", "smtp+starttls", "smtps")),
        f"like smtp://USER:PASSWORD@HOST{_ESCAPED}",
    ),
    "PUMPCHECK_RUN_SILENCE_S": (lambda text: 0 < float(text) < 1e6, "a number of seconds above 0"),
    "PUMPCHECK_TIME_ZONE": (ZoneInfo, "the name of a time zone, such as Europe/Zurich"),
}


def mistakes(environment: Mapping[str, str]) -> list[str]:
    """The values are not repeated, since they can hold passwords."""
    return [
        f"{name} must be {wanted}."
        for name, (check, wanted) in _RULES.items()
        if environment.get(name) and not _passes(check, environment[name])
    ]


def _passes(check: Callable[[str], object], text: str) -> bool:
    try:
        return bool(check(text))
    except (ValueError, LookupError, OSError):
        return False
