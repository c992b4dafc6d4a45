"""What every tool's report consists of. Page, live panel, PDF and terminal all show this."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest
from typing import Literal

from django.utils.functional import Promise
from django.utils.translation import gettext as _

from pumpcheck.reports.charts import Chart
from pumpcheck.reports.numbers import exact, fixed, labelled, years_name

# Text for people: translated already, or lazily.
Text = str | Promise
# "water" is for advice: it is good news, and must not look like a warning.
Tone = Literal["good", "water", "warn", "bad", "grey"]


class Linked(str):
    """A text that a page shows as a link to what it names. On paper it is the plain text."""

    __slots__ = ("heading", "remark", "url")
    heading: str
    remark: str
    url: str

    def __new__(cls, heading: object, remark: object = "", *, url: str) -> "Linked":
        text = super().__new__(cls, labelled(heading, remark) if remark else str(heading))
        text.heading, text.remark, text.url = str(heading), str(remark), url
        return text


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    title: Text
    text: Text = ""


@dataclass(frozen=True)
class Figure:
    label: Text
    value: str
    unit: str = ""
    note: Text = ""


def payback_figure(years: float | None, note: Text) -> Figure:
    return Figure(_("Payback"), fixed(years, 1), years_name(years), note)


def and_more(named: Sequence[str], count: int) -> list[str]:
    """The first few of `count`, and a word on the rest."""
    more = _("… and {count} more.").format(count=exact(count - len(named)))
    return [*named, more] if count > len(named) else list(named)


@dataclass(frozen=True)
class Notes:
    title: Text
    items: Sequence[Text]
    # A small table of labels and values, above the items.
    amounts: Sequence[Sequence[Text]] = ()


@dataclass(frozen=True)
class Grid:
    """A table. Columns from `numbers_from` on are set flush right."""

    title: Text
    rows: Sequence[Sequence[Text]]
    header: Sequence[Text] = ()
    caption: Text = ""
    numbers_from: int = 1
    # Per cent for each column in the PDF. A long table lays out far quicker with them.
    widths: Sequence[int] = ()

    @property
    def labelled_rows(self) -> list[list[tuple[Text, Text]]]:
        """Each cell with its column's title, which a phone shows in place of the header."""
        return [list(zip_longest(self.header, row, fillvalue="")) for row in self.rows]


@dataclass(frozen=True)
class Step:
    """One line of the working. `P_hyd` in a formula is set with a subscript."""

    title: Text
    formula: str
    numbers: str
    result: str


@dataclass(frozen=True)
class Source:
    title: Text
    source: Text
    standing: Text


@dataclass(frozen=True)
class Paragraph:
    text: Text
    is_small: bool = False


@dataclass(frozen=True)
class Figures:
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Photo:
    # The key of the record's attachment.
    key: str
    caption: str = ""


@dataclass(frozen=True)
class Photos:
    photos: Sequence[Photo]


Block = Paragraph | Verdict | Figures | Notes | Grid | Chart | Photos


@dataclass(frozen=True)
class Chapter:
    title: Text
    blocks: Sequence[Block]
    # 2 for a part of the chapter before it.
    level: int = 1


@dataclass(frozen=True)
class Annex:
    """An issued report that is appended to another."""

    title: Text
    tool: str
    record: str


@dataclass(frozen=True, kw_only=True)
class Imprint:
    """Who answers for a report. Without a revision it is a calculation that nobody issued."""

    firm: str = ""
    address: str = ""
    logo: bytes | None = None
    author: str = ""
    date: date
    revision: int | None = None
    reference: str = ""


class Report(ABC):
    """Answer first, then the picture, then the working. Parts are built only when shown."""

    kind: Text
    scope: Text
    photos: Sequence[bytes] = ()
    sources: Sequence[Source] = ()
    table_version: int | None = None
    has_revisions = True
    # Where the tables hold what to do, they go before the charts.
    tables_first = False
    # What a revision replaces, and why.
    revision_note = ""

    @abstractmethod
    def subject(self) -> str: ...

    @abstractmethod
    def verdict(self) -> Verdict: ...

    @abstractmethod
    def figures(self) -> Sequence[Figure]:
        """The few numbers that a manager acts on, the most telling first."""

    @abstractmethod
    def warnings(self) -> Sequence[Text]: ...

    @abstractmethod
    def next_step(self) -> Text: ...

    def client(self) -> str:
        return ""

    def inputs(self) -> Sequence[Grid]:
        return ()

    def steps(self) -> Sequence[Step]:
        return ()

    def facts(self) -> Sequence[Figure]:
        """What else identifies the subject, under the title."""
        return ()

    def wide_inputs(self) -> Sequence[Grid]:
        """Inputs that need the page's whole width."""
        return ()

    def findings(self) -> Sequence[Notes]:
        return ()

    def recommendation(self) -> str:
        """The engineer's own, for page one."""
        return ""

    def remarks(self) -> Sequence[Notes]:
        """The user's own longer texts."""
        return ()

    def lead_chart(self) -> Chart | None:
        """The picture on page one."""
        return None

    def drawing(self) -> str:
        """An SVG sketch that explains the inputs."""
        return ""

    def charts(self) -> Sequence[Chart]:
        return ()

    def details(self) -> Sequence[Grid]:
        return ()

    def chapters(self) -> Sequence[Chapter]:
        """Of a long report, which has a table of contents in place of a page one."""
        return ()

    def annexes(self) -> Sequence[Annex]:
        return ()
