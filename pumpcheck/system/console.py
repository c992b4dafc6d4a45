"""Output that survives a narrow encoding, such as Windows gives to a file or a pipe."""

import codecs
import io
import sys
import unicodedata

_PLAINER = {
    "−": "-",
    "–": "-",
    "’": "'",
    "“": '"',
    "”": '"',
    "≈": "~",
    "≤": "<=",
    "≥": ">=",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "→": "->",
    "√": "sqrt",
}
_HANDLER = "pumpcheck.plainer"


def spell_out_what_cannot_be_encoded() -> None:
    codecs.register_error(_HANDLER, _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(sign: str) -> str:
    """− becomes -, φ becomes phi, and ₂ becomes 2."""
    if sign in _PLAINER:
        return _PLAINER[sign]
    name = unicodedata.name(sign, "")
    if name.startswith("GREEK"):
        letter = name.rpartition(" ")[2]
        return letter.capitalize() if sign.isupper() else letter.lower()
    return unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode() or "?"
