"""EPANET files as people bring them, made safe and plain for EPANET to read."""

import re
from dataclasses import replace

from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.text_files import MEGABYTE, decode, refuse_if_larger
from pumpcheck.intake.values import clean_text
from pumpcheck.tools.network.epanet.checks import LINKS, NODES, check_network, line_refusal
from pumpcheck.tools.network.epanet.inp import (
    MOST_ID_BYTES,
    MOST_LINE_BYTES,
    MOST_TOKENS,
    Line,
    Sections,
    pattern_lines,
)

LARGEST_BYTES = 20 * MEGABYTE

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
# No head or flow depends on these, so a line that is unfit is left out, not refused.
_SIDE_SECTIONS = ("TAGS", "COORDINATES", "VERTICES", "QUALITY", "SOURCES", "MIXING", "REACTIONS")
_NO_NAME = '""'
_COMMA_NUMBER = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# Some transfers double the CR of CRLF. Only a run's first CR looks ahead for the LF.
_LINE_END = re.compile(r"(?<!\r)\r*\n|\r")
_NO_NUMBER = re.compile(r"[+-]?(nan(\(.*\))?|inf(inity)?|[\d.]+e\+?0*[1-9]\d{2,})", re.IGNORECASE)


def read_inp(content: bytes) -> Sections:
    refuse_if_larger(len(content), LARGEST_BYTES)
    text = decode(content)
    if not text.strip():
        raise FileError("empty")
    # EPANET limits an id's bytes, of which an umlaut has one in Windows-1252.
    is_single_byte = len(text) == len(content)
    sections = _split(text, is_single_byte=is_single_byte)
    if not sections["JUNCTIONS"]:
        raise FileError("not_epanet")
    _check_ids(sections, is_single_byte=is_single_byte)
    _drop_stray_tags(sections)
    _drop_disabled_rules(sections)
    _mend_numbers(sections)
    check_network(sections)
    return sections


def _split(text: str, *, is_single_byte: bool) -> Sections:
    sections: Sections = {name: [] for name in _ID_COLUMNS}
    name = ""
    for number, raw in enumerate(_LINE_END.split(text), start=1):
        # As in EPANET, a line ends at a NUL.
        plain = raw.partition("\0")[0].replace("\ufeff", "").replace("\f", " ")
        data, _mark, comment = clean_text(plain).partition(";")
        tokens = tuple(re.sub(r'^"([^"]+)"$', r"\1", token) for token in data.split())
        if tokens and tokens[0].lstrip('"').startswith("["):
            name = _section_named("".join(tokens).upper().strip("[").partition("]")[0], number)
            if name == "END":
                break
        elif tokens and name == "PATTERNS" and len(tokens) > 1:
            # Checked early, since each of the lines repeats the name.
            _check_id(tokens[0], number, is_single_byte=is_single_byte)
            for part in pattern_lines(tokens[0], tokens[1:], number):
                sections[name] += _lines(name, part)
        elif tokens and name in sections:
            sections[name] += _lines(name, Line(tokens, " ".join(comment.split())[:60], number))
    return sections


def _section_named(heading: str, line_number: int) -> str:
    """EPANET 2.0 knew a section by four letters, so older files have [TANK] or [JUNC]."""
    for name in (*_ID_COLUMNS, *_DROPPED_SECTIONS, "END"):
        if name.startswith(heading) and heading[:4] == name[:4]:
            return name
    raise line_refusal(line_number, "unknown_section", name=heading[:40])


def _lines(section: str, found: Line) -> list[Line]:
    if section == "TITLE":
        return [Line((" ".join(found.tokens[:MOST_TOKENS]).replace('"', "")[:79],))]
    if section == "OPTIONS" and any(
        Line((found.tokens[0].lstrip('"'),)).starts_with(word) for word in _DROPPED_OPTIONS
    ):
        return []
    # What follows a demand's pattern is the name of its category.
    tokens = found.tokens[: 3 if section == "DEMANDS" else MOST_TOKENS]
    if _NO_NAME in tokens:
        tokens = _without_empty_names(section, tokens)
    if tokens != found.tokens:
        found = replace(found, tokens=tokens)
    is_quoted = any(token.startswith('"') for token in tokens)
    is_too_long = len(found.text.encode()) > MOST_LINE_BYTES
    if section in _SIDE_SECTIONS or (section == "OPTIONS" and found.starts_with("QUAL")):
        if is_quoted or is_too_long or any(map(_NO_NUMBER.fullmatch, tokens[1:])):
            return []
    elif is_quoted:
        raise line_refusal(found.number, "name_with_space")
    elif is_too_long:
        raise line_refusal(found.number, "long_line")
    return [found] if tokens else []


def _without_empty_names(section: str, tokens: tuple[str, ...]) -> tuple[str, ...]:
    """Some programs write "" for no pattern or no curve."""
    column = tokens.index(_NO_NAME)
    before, after = tokens[:column], tokens[column + 1 :]
    if not before:
        return tokens
    if section in ("JUNCTIONS", "RESERVOIRS", "DEMANDS", "SOURCES"):
        return before
    if section in ("TANKS", "OPTIONS"):
        return (*before, "*", *after)
    if section == "PUMPS":
        return (*before[:-1], *after)
    return () if section == "ENERGY" else tokens


def _check_ids(sections: Sections, *, is_single_byte: bool) -> None:
    for section in (*NODES, *LINKS, "PATTERNS", "CURVES"):
        for line in sections[section]:
            for name in line.tokens[: _ID_COLUMNS[section]]:
                _check_id(name, line.number, is_single_byte=is_single_byte)


def _check_id(name: str, line_number: int, *, is_single_byte: bool) -> None:
    if len(name if is_single_byte else name.encode()) > MOST_ID_BYTES:
        raise line_refusal(line_number, "long_name", name=name[:80], most=MOST_ID_BYTES)


def _drop_stray_tags(sections: Sections) -> None:
    """Up to 2.2, EPANET passed over the tags of things that were deleted."""
    known = {
        (kind, line.tokens[0])
        for kind, names in (("NODE", NODES), ("LINK", LINKS))
        for name in names
        for line in sections[name]
    }
    sections["TAGS"] = [
        tag
        for tag in sections["TAGS"]
        if len(tag.tokens) > 2 and (tag.tokens[0].upper(), tag.tokens[1]) in known
    ]


def _drop_disabled_rules(sections: Sections) -> None:
    rules: list[list[Line]] = [[]]
    for entry in sections["RULES"]:
        if entry.starts_with("RULE"):
            rules.append([])
        rules[-1].append(entry)
    enabled = (rule for rule in rules if not any(entry.starts_with("DISABLED") for entry in rule))
    sections["RULES"] = [entry for rule in enabled for entry in rule]


def _mend_numbers(sections: Sections) -> None:
    """Read decimal commas, unless 1,250 is all that the file has to show for them."""
    ids = {
        line.tokens[0] for name in (*NODES, *LINKS, "PATTERNS", "CURVES") for line in sections[name]
    }
    commas = []
    for name, lines in sections.items():
        for index, entry in enumerate(lines):
            if name in ("TITLE", "TAGS") or (name == "RULES" and entry.starts_with("RULE")):
                continue
            numeric = [
                (column, token)
                for column, token in enumerate(entry.tokens)
                if column >= (_ID_COLUMNS[name] or 0) and token not in ids
            ]
            if odd := [token for _column, token in numeric if _NO_NUMBER.fullmatch(token)]:
                raise line_refusal(entry.number, "not_a_number", text=odd[0][:40])
            mended = {column: token for column, token in numeric if _COMMA_NUMBER.fullmatch(token)}
            if mended:
                commas += [(name, entry.number, token) for token in mended.values()]
                tokens = (
                    token.replace(",", ".") if column in mended else token
                    for column, token in enumerate(entry.tokens)
                )
                lines[index] = Line(tuple(tokens), entry.comment, entry.number)
    hydraulic = [(number, token) for name, number, token in commas if name not in _SIDE_SECTIONS]
    if hydraulic and all(_THOUSANDS.fullmatch(token) for _name, _number, token in commas):
        number, token = hydraulic[0]
        raise line_refusal(
            number,
            "comma_or_thousands",
            text=token,
            large=token.replace(",", ""),
            small=token.replace(",", "."),
        )
