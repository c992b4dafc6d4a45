"""EPANET files as people bring them, made safe and plain for EPANET to read."""

import math
import re
from collections import defaultdict

from django.utils.translation import gettext as _

from pumpcheck.core.network.graph import reached
from pumpcheck.engine.inp import (
    MOST_ID_BYTES,
    MOST_LINE_BYTES,
    MOST_TOKENS,
    Line,
    Sections,
    pattern_lines,
)
from pumpcheck.intake.problems import FileError
from pumpcheck.intake.text_files import MEGABYTE, decode, refuse_if_larger
from pumpcheck.intake.values import clean_text

LARGEST_BYTES = 20 * MEGABYTE
MOST_NAMED = 10

# How many columns of a section hold ids. None is for sentences, where an id can stand anywhere.
# In this order each thing is declared before it is used.
_ID_COLUMNS: dict[str, int | None] = {
    **dict.fromkeys(("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS"), 1),
    **dict.fromkeys(("PIPES", "PUMPS", "VALVES"), 3),
    **dict.fromkeys(
        ("PATTERNS", "CURVES", "DEMANDS", "EMITTERS", "LEAKAGE", "STATUS", "ROUGHNESS"), 1
    ),
    **dict.fromkeys(("CONTROLS", "RULES", "ENERGY", "REACTIONS", "TAGS")),
    **dict.fromkeys(("QUALITY", "SOURCES", "MIXING", "COORDINATES", "VERTICES"), 1),
    **dict.fromkeys(("TIMES", "OPTIONS"), 0),
}
# These can name files for EPANET to read or write, or only adorn its map.
_DROPPED_SECTIONS = ("REPORT", "BACKDROP", "LABELS")
_DROPPED_OPTIONS = ("HYDR", "MAP", "VERI")
_NODES, _LINKS = ("JUNCTIONS", "RESERVOIRS", "TANKS"), ("PIPES", "PUMPS", "VALVES")
_COMMA_NUMBER = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# Some transfers double the CR of CRLF. Only a run's first CR looks ahead for the LF.
_LINE_END = re.compile(r"(?<!\r)\r*\n|\r")
_NO_NUMBER = re.compile(r"[+-]?(nan(\(.*\))?|inf(inity)?|[\d.]+e\+?\d{3,})", re.IGNORECASE)


def read_inp(content: bytes) -> Sections:
    refuse_if_larger(len(content), LARGEST_BYTES)
    text = decode(content)
    if not text.strip():
        raise FileError(_("The file is empty."))
    sections = _split(text)
    if not sections["JUNCTIONS"]:
        raise FileError(_("This is no EPANET file: it has no lines under [JUNCTIONS]."))
    _check_ids(sections)
    _mend_numbers(sections)
    _check_joined(sections)
    _check_tanks(sections)
    _check_efficiencies(sections)
    return sections


def _refusal(number: int, cause: str) -> FileError:
    return FileError(_("Line {line}: {cause}").format(line=number, cause=cause))


def _split(text: str) -> Sections:
    sections: Sections = {name: [] for name in _ID_COLUMNS}
    name = ""
    for number, raw in enumerate(_LINE_END.split(text), start=1):
        data, _mark, comment = clean_text(raw.replace("\ufeff", "").replace("\f", " ")).partition(
            ";"
        )
        tokens = tuple(re.sub(r'^"([^"]+)"$', r"\1", token) for token in data.split())
        if tokens and tokens[0].lstrip('"').startswith("["):
            name = "".join(tokens).upper().strip("[").partition("]")[0]
            if name == "END":
                break
            if name not in sections and name not in _DROPPED_SECTIONS:
                raise _refusal(number, _("EPANET has no section [{name}].").format(name=name[:40]))
        elif tokens and name in sections:
            sections[name] += _lines(name, Line(tokens, " ".join(comment.split())[:60], number))
    return sections


def _lines(section: str, found: Line) -> list[Line]:
    if section == "TITLE":
        return [Line((" ".join(found.tokens[:MOST_TOKENS]).replace('"', "")[:79],))]
    if section == "OPTIONS" and any(
        Line((found.tokens[0].lstrip('"'),)).starts_with(word) for word in _DROPPED_OPTIONS
    ):
        return []
    if any('"' in token for token in found.tokens):
        if section == "TAGS":
            return []
        raise _refusal(found.number, _("EPANET takes no names with spaces or quotes."))
    lines = [found]
    if section == "PATTERNS" and len(found.tokens) > 1:
        # Checked early, since each of the lines repeats the name.
        _check_id(found.tokens[0], found.number)
        lines = pattern_lines(found.tokens[0], found.tokens[1:], found.number)
    if any(
        len(each.tokens) > MOST_TOKENS or len(each.text.encode()) > MOST_LINE_BYTES
        for each in lines
    ):
        raise _refusal(found.number, _("The line is too long for EPANET."))
    return lines


def _check_ids(sections: Sections) -> None:
    for name in (*_NODES, *_LINKS, "PATTERNS", "CURVES", "RULES"):
        for each in sections[name]:
            ids = each.tokens[1:2] if name == "RULES" else each.tokens[: _ID_COLUMNS[name]]
            for one in ids:
                _check_id(one, each.number)


def _check_id(name: str, line_number: int) -> None:
    if len(name.encode()) > MOST_ID_BYTES:
        cause = _(
            "“{name}” is longer than the {most} characters that EPANET takes. An umlaut "
            "counts as two."
        )
        raise _refusal(line_number, cause.format(name=name[:80], most=MOST_ID_BYTES))


def _mend_numbers(sections: Sections) -> None:
    """Read decimal commas, unless 1,250 is all that the file has to show for them."""
    ids = {
        each.tokens[0]
        for name in (*_NODES, *_LINKS, "PATTERNS", "CURVES")
        for each in sections[name]
    }
    commas = []
    for name, lines in sections.items():
        for at, each in enumerate(lines):
            numeric = [
                (column, token)
                for column, token in enumerate(each.tokens)
                if column >= (_ID_COLUMNS[name] or 0) and token not in ids
            ]
            if odd := [token for _column, token in numeric if _NO_NUMBER.fullmatch(token)]:
                raise _refusal(
                    each.number, _("“{text}” is no usable number.").format(text=odd[0][:40])
                )
            mended = {column: token for column, token in numeric if _COMMA_NUMBER.fullmatch(token)}
            if mended:
                commas += [(each.number, token) for token in mended.values()]
                tokens = (
                    token.replace(",", ".") if column in mended else token
                    for column, token in enumerate(each.tokens)
                )
                lines[at] = Line(tuple(tokens), each.comment, each.number)
    if commas and all(_THOUSANDS.fullmatch(token) for _number, token in commas):
        number, token = commas[0]
        cause = _("“{text}” can be read in two ways. Write {large} or {small}.")
        raise _refusal(
            number,
            cause.format(text=token, large=token.replace(",", ""), small=token.replace(",", ".")),
        )


def _check_joined(sections: Sections) -> None:
    nodes = {each.tokens[0] for name in _NODES for each in sections[name]}
    links = [each for name in _LINKS for each in sections[name]]
    for each in links:
        if len(each.tokens) < 3:
            raise _refusal(each.number, _("A link needs its name and both of its nodes."))
        if unknown := [name for name in each.tokens[1:3] if name not in nodes]:
            raise _refusal(each.number, _("There is no node “{name}”.").format(name=unknown[0]))
    sources = (each.tokens[0] for name in _NODES[1:] for each in sections[name])
    supplied = reached(((each.tokens[1], each.tokens[2]) for each in links), sources)
    if cut_off := [
        each.tokens[0] for each in sections["JUNCTIONS"] if each.tokens[0] not in supplied
    ]:
        raise FileError(
            _("These nodes are cut off from every source: {names}.").format(
                names=", ".join(cut_off[:MOST_NAMED])
            )
        )


def _check_tanks(sections: Sections) -> None:
    for each in sections["TANKS"]:
        if len(each.tokens) > 5 and _number(each.tokens[5]) == 0:
            cause = _(
                "With a diameter of 0, EPANET lets tank “{name}” supply water without end. Give "
                "its diameter, even beside a volume curve, or move it to [RESERVOIRS]."
            )
            raise _refusal(each.number, cause.format(name=each.tokens[0]))


def _check_efficiencies(sections: Sections) -> None:
    """EPANET takes any efficiency in silence, and holds it between 1 and 100 %."""
    curves = defaultdict(list)
    for point in sections["CURVES"]:
        curves[point.tokens[0]].append(point)
    for each in sections["ENERGY"]:
        if len(each.tokens) < 3 or not each.tokens[-2].upper().startswith("EFFI"):
            continue
        # Popped, so that a curve which many pumps share is checked once.
        stated = curves.pop(each.tokens[-1], []) if each.starts_with("PUMP") else [each]
        values = [(_number(one.tokens[-1]), one.number) for one in stated]
        best, number = max(values, default=(math.nan, 0))
        if best <= 1 or best > 100:
            raise _refusal(
                number, _("A pump’s efficiency counts in per cent, such as 75, and is at most 100.")
            )


def _number(token: str) -> float:
    """What is no number is left for EPANET to refuse."""
    try:
        return float(token)
    except ValueError:
        return math.nan
