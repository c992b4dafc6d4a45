"""Text and JSON files, in the encodings that people really save."""

import codecs
import json
from collections import Counter
from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from pumpcheck.intake.lengths import shortened
from pumpcheck.intake.problems import FileError

MEGABYTE = 1024 * 1024
LARGEST_FILE_BYTES = 50 * MEGABYTE
DEEPEST_JSON = 50

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def refuse_if_larger(size: int, most: int) -> None:
    if size > most:
        raise FileError(_("The file is larger than {most} MB.").format(most=most // MEGABYTE))


def read_file(path: Path, most: int = LARGEST_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(most + 1)
    except FileNotFoundError:
        raise FileError(_("There is no such file.")) from None
    except OSError as error:
        raise FileError(
            _("The file cannot be read: {cause}").format(cause=error.strerror)
        ) from None
    refuse_if_larger(len(content), most)
    return content


def read_upload_bytes(upload: UploadedFile, most: int = LARGEST_FILE_BYTES) -> bytes:
    refuse_if_larger(upload.size or 0, most)
    content: bytes = upload.read()
    return content


def decode(content: bytes) -> str:
    """Decode by byte-order mark, else as UTF-8, else as Windows-1252.

    Guessing by letter frequency is no help here: it turns m³/h into mł/h.
    """
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    start = content[:200]
    if not marked and start.count(0) > len(start) / 3:
        marked = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    if not marked:
        _refuse_damaged_utf8(content)
    for encoding in marked[:1] or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return text
    raise FileError(_("This is not a text file in UTF-8, UTF-16 or Windows-1252."))


def _refuse_damaged_utf8(content: bytes) -> None:
    """Read as Windows-1252, one stray byte would garble every umlaut in the file."""
    text = content.decode("utf-8", errors="replace")
    stray = text.count("\ufffd") - content.count("\ufffd".encode())
    if stray and len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * stray:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        message = _("The file is UTF-8, but line {line} holds a character that is not.")
        raise FileError(message.format(line=line))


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
        raise FileError(_("The file is empty."))
    try:
        parsed = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_whole_number)
        _limit_depth(parsed)
    except json.JSONDecodeError as error:
        message = _("This is not valid JSON at line {line}, column {column}: {cause}")
        raise FileError(
            message.format(line=error.lineno, column=error.colno, cause=error.msg)
        ) from None
    except RecursionError:
        raise FileError(_("The JSON is nested too deeply.")) from None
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
        message = _("The key “{key}” stands twice in one object.")
        raise FileError(message.format(key=shortened(repeated)))
    return unique
