"""Text and JSON files, in the encodings that people really save."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from bs4 import UnicodeDammit
from django.core.files.uploadedfile import UploadedFile

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.lengths import shortened

MEGABYTE = 1024 * 1024
LARGEST_FILE_BYTES = 50 * MEGABYTE
DEEPEST_JSON = 50


def refuse_if_larger(size: int, most: int) -> None:
    if size > most:
        raise FileError("too_large", most=most // MEGABYTE)


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE_BYTES + 1)
    except FileNotFoundError:
        raise FileError("missing") from None
    except OSError as error:
        raise FileError("unreadable", cause=error.strerror) from None
    refuse_if_larger(len(content), LARGEST_FILE_BYTES)
    return content


def read_upload_bytes(upload: UploadedFile) -> bytes:
    refuse_if_larger(upload.size or 0, LARGEST_FILE_BYTES)
    content: bytes = upload.read()
    return content


def decode(content: bytes) -> str:
    return UnicodeDammit(content, user_encodings=["utf-8", "windows-1252"]).unicode_markup or ""


def first_letters(content: bytes) -> bytes:
    """How a text begins, whatever its encoding."""
    return content[:200].translate(None, b"\x00\xef\xbb\xbf\xff\xfe \t\r\n")


def starts_like_object(content: bytes) -> bool:
    return first_letters(content).startswith(b"{")


def is_json(path: Path, content: bytes) -> bool:
    return path.suffix.lower() == ".json" or first_letters(content).startswith((b"{", b"[{"))


def parse_json(content: bytes) -> Any:
    text = decode(content)
    if not text.strip():
        raise FileError("empty")
    try:
        parsed = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_whole_number)
        _limit_depth(parsed)
    except json.JSONDecodeError as error:
        raise FileError(
            "bad_json", line=error.lineno, column=error.colno, cause=error.msg
        ) from None
    except RecursionError:
        raise FileError("deep_json") from None
    return parsed


def _limit_depth(parsed: Any) -> None:
    """What the parser only just takes would overflow the stack later, as a message quotes it."""
    level = [parsed]
    for _depth in range(DEEPEST_JSON):
        level = [
            part
            for holder in level
            if isinstance(holder, (dict, list))
            for part in (holder.values() if isinstance(holder, dict) else holder)
        ]
    if level:
        raise RecursionError


def _whole_number(digits: str) -> int | str:
    # Python refuses to convert thousands of digits; as text they get their field's own message.
    return int(digits) if len(digits) < 100 else digits


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    unique = dict(pairs)
    if len(unique) < len(pairs):
        repeated = Counter(key for key, _value in pairs).most_common(1)[0][0]
        raise FileError("key_twice", key=shortened(repeated))
    return unique
