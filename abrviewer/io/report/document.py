"""What a report says, apart from how it is written. All of its text is plain text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from abrviewer import __version__
from abrviewer.io.report.drawing import Drawing
from abrviewer.model.progress import Progress

WIDTH_PT = 515  # A4, the narrower paper, less its margins
MARGIN_PT = 40
_LONGEST_NUMBER = 24  # characters, as of a range with its unit
DISCLAIMER = "Research software, not a medical device."


class Tone(StrEnum):
    PLAIN = "plain"
    SMALL = "small"  # a key or a footnote, to what stands above it
    NOTICE = "notice"  # what no reader should miss


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class Facts:
    """Each is a label and what it stands for."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""

    def is_numeric(self, column: int) -> bool:
        """Such a column is set to the right. It may have words, such as “absent”, among its numbers."""
        cells = [row[column] for row in self.rows if row[column]]
        has_number = not cells or any(cell.lstrip("−+<>≤≥ ")[:1].isdigit() for cell in cells)
        return column > 0 and has_number and all(len(cell) <= _LONGEST_NUMBER for cell in cells)


@dataclass(frozen=True)
class Pictures:
    """Side by side, and together no wider than `WIDTH_PT`."""

    drawings: Sequence[Drawing]


Block = Heading | Paragraph | Facts | Table | Pictures


@dataclass(frozen=True)
class Section:
    """Starts a page. Its title is repeated at the foot of each of its pages."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """A section is made only when it is written, so that a large study is never in memory at once."""

    title: str
    section_makers: Sequence[Callable[[], Section]]

    def sections(self, progress: Progress) -> Iterator[Section]:
        total = len(self.section_makers)
        for done, make in enumerate(self.section_makers):
            progress(done, total)
            yield make()
        progress(total, total)


def imprint() -> str:
    return f"{DISCLAIMER} Written by abrviewer {__version__} on {date.today()}."
