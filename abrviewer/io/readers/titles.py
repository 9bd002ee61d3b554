"""What the title of a row or column says that it holds."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from abrviewer.io.readers.units import plain

_COLUMNS = {
    "trace": "trace|name|label|recording|waveform|trace ?(?:id|name)",
    "subject": "id|(?:subject|sub|participant|animal|mouse)(?: ?(?:id|code))?",
    "visit": "(?:visit|session|time ?point)(?: ?(?:id|no|number|name|label))?",
    "date": "(?:(?:test|visit|session|recording) ?)?date(?: ?time| of test)?",
    "file": "file",
    "ear": "ear|side",
    "stimulus": "stimulus|stim(?:ulus)? ?type|stim",
    "frequency_hz": "freq(?:uency)?(?: ?k?hz)?",
    "level_db": r"(?:stimulus )?(?:level|intensity|db)(?: ?db)?(?: ?(?:nhl|pespl|spl|hl|sl))?",
    "level_reference": "level reference",
    "rate_hz": "(?:stimulus |click |rep )?rate(?: ?(?:hz|s|per s))?",
    "masker": "masker|masking",
    "channel": "chan(?:nel)?",
    "polarity": "polarity",
    "sweep_count": "sweep count|sweeps|averages",
    "delay_ms": "delay ms",
    "inverted": "inverted",
    "protocol_delay_ms": "protocol delay ms",
    "protocol_inverted": "protocol inverted",
    "sweep": "(?:sweep|epoch|trial)(?: ?(?:no|number|index|id))?",
    "simulation": "simulation",
    "buffers": "buffers",
    "hump": "hump",
    "private": r"(?:patient|first|last|family|given|full|sur) ?name|patient|.*birth.*|dob",
}
_TIME_UNIT = r"(?:[mu]?s(?:ec)?s?|(?:milli|micro)?seconds?)"
_TIME = re.compile(
    rf"(?:t|times?|latency|zeit|temps|tiempo|tempo|tid|tijd)(?: in)?(?: ?{_TIME_UNIT})?(?: \d+)?|{_TIME_UNIT}"
)
_HAS_WORD_AFTER_DIGIT = re.compile(r"[0-9][\W_]*[a-zA-Z]")
_NUMBERED = re.compile(
    r"([a-z]{0,12}?)[\s_=]*([+\-−]?[\d.,]+(?:e[+-]?\d+)?)[\s_]*(?:[mµμu]?s)?", re.IGNORECASE
)
_LONGEST_TIME_TITLE = 39  # characters


def heading(text: str) -> str:
    """Lower-case words, without punctuation."""
    return " ".join(re.findall(r"[^\W_]+", plain(text)))


def is_time(title: str) -> bool:
    if len(title) > _LONGEST_TIME_TITLE or _HAS_WORD_AFTER_DIGIT.search(
        title
    ):  # quick, for tables of many traces
        return False
    return bool(_TIME.fullmatch(heading(title)))


class NumberedTitle(NamedTuple):
    prefix: str
    number: float


def numbered_title(title: str, value: Callable[[str], float | None]) -> NumberedTitle | None:
    """Of a title such as t12, 0.25ms or sample_3."""
    if not (match := _NUMBERED.fullmatch(title)):
        return None
    prefix, digits = match.groups()
    number = value(digits)
    if number is None or not math.isfinite(number):
        return None
    return NumberedTitle(prefix.lower(), number)


def column_role(title: str) -> str | None:
    """The field that a descriptive column holds."""
    words = heading(title)
    return next((role for role, spelt in _COLUMNS.items() if re.fullmatch(spelt, words)), None)
