"""Compiles .po catalogues with Babel, so that nobody needs gettext to install."""

import os
import re
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

# The German of these countries is made from the Swiss catalogue and the words that differ.
# gettext would read a folder de_DE for plain German too, so Germany's tag names its orthography.
GERMAN_ABROAD = ("de_DE-1996", "de_AT", "de_FR", "de_IT")
WORDS_THAT_DIFFER = "german-outside-switzerland.toml"


def compile_catalogues(locale_folder: Path) -> None:
    words = locale_folder / WORDS_THAT_DIFFER
    for source in locale_folder.glob("*/LC_MESSAGES/*.po"):
        compiled, is_german = source.with_suffix(".mo"), source.parts[-3] == "de"
        changed_at = max(source.stat().st_mtime, words.stat().st_mtime if is_german else 0)
        if compiled.exists() and compiled.stat().st_mtime >= changed_at:
            continue
        if is_german:
            abroad = _read(source, partial(_reworded, tomllib.loads(words.read_text("utf-8"))))
            for locale in GERMAN_ABROAD:
                _write(abroad, locale_folder / locale / "LC_MESSAGES" / compiled.name)
        _write(_read(source, str), compiled)


def _reworded(differences: dict[str, dict[str, str]], text: str) -> str:
    for swiss, other in differences["words"].items():
        text = re.sub(swiss, other, text)
    for swiss, other in differences["spelling"].items():
        text = re.sub(swiss, partial(_in_its_case, other), text, flags=re.IGNORECASE)
    return text


def _in_its_case(word: str, found: re.Match[str]) -> str:
    return found[0][0] + word[1:]


def _read(source: Path, reword: Callable[[str], str]) -> Any:
    from babel.messages.pofile import read_po

    with source.open("rb") as file:
        catalogue = read_po(file)
    for message in catalogue:
        if message.id and (text := message.string):
            message.string = reword(text) if isinstance(text, str) else tuple(map(reword, text))
    return catalogue


def _write(catalogue: Any, compiled: Path) -> None:
    from babel.messages.mofile import write_mo

    compiled.parent.mkdir(parents=True, exist_ok=True)
    unfinished = compiled.with_suffix(f".{os.getpid()}.mo")
    with unfinished.open("wb") as output:
        write_mo(output, catalogue)
    unfinished.replace(compiled)
