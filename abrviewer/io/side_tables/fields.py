"""What may be typed, pasted or imported into a trace's fields, and how it is spelt once it is there."""

import re
import unicodedata
from collections.abc import Iterable

from abrviewer.io.limits import MAX_TEXT_LENGTH
from abrviewer.io.readers.instruments.header import number_in
from abrviewer.io.readers.naming import ear_named, loosely
from abrviewer.model.protocol import MAX_DELAY_MS
from abrviewer.model.trace import DIFFERENCE, Fields
from abrviewer.model.waves import Span

Value = str | float | bool | None

TITLES = {
    "subject": "Subject",
    "visit": "Visit",
    "ear": "Ear",
    "stimulus": "Stimulus",
    "frequency_hz": "Frequency (Hz)",
    "level_db": "Level (dB)",
    "level_reference": "dB reference",
    "rate_hz": "Rate (per s)",
    "masker": "Masker",
    "channel": "Channel",
    "polarity": "Stimulus polarity",
    "sweep_count": "Sweeps",
    "delay_ms": "Own delay (ms)",
    "inverted": "Upside down",
    "excluded": "Excluded",
}
IDENTIFYING = ("subject", "visit")  # a visit may be a date, or tell before from after
SWITCHES = ("inverted", "excluded")
RANGES = {
    "frequency_hz": Span(1, 1e6),
    "level_db": Span(-100, 200),
    "rate_hz": Span(0.01, 1e4),
    "sweep_count": Span(1, 1e7),
    "delay_ms": Span(-MAX_DELAY_MS, MAX_DELAY_MS),
}
CHOICES = {
    "ear": ("left", "right", "both"),
    "stimulus": ("click", "tone", "chirp"),
    "polarity": ("rarefaction", "condensation", "alternating"),
}
LEVEL_REFERENCES = ("nHL", "eHL", "HL", "SPL", "peSPL", "SL")
_SPELLINGS = {
    "stimulus": {
        "click": "clicks?",
        "tone": "tones?|(?:tone)?[ _-]?(?:burst|pip)s?|tb",
        "chirp": "chirps?",
    },
    "polarity": {
        "rarefaction": r"r|rar[ae]?\.?|rarefaction|neg(?:ative)?",
        "condensation": r"c|cond?\.?|condensation|pos(?:itive)?",
        "alternating": r"a|alt\.?|alternate|alternating",
    },
}
_YES, _NO = ("1", "1.0", "yes", "y", "true"), ("", "0", "0.0", "no", "n", "false")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2},\d{3}")


class FieldRules:
    """An unusual ear, stimulus or polarity that an instrument gave one of these traces stays a choice."""

    def __init__(self, known: Iterable[Fields]) -> None:
        every = list(known)
        self.choices: dict[str, tuple[str, ...]] = {}
        for name, usual in CHOICES.items():
            # Only combining two polarities makes a difference of them.
            unusual = {getattr(fields, name) for fields in every} - {"", DIFFERENCE, *usual}
            self.choices[name] = (*usual, *sorted(unusual))

    def value(self, name: str, text: str) -> Value:
        """Empty text clears the field. Raises ValueError, saying what is allowed."""
        text = tidied(text)
        if name in SWITCHES:
            return _switch(name, text)
        if name in RANGES:
            return _typed_number(name, text)
        if name in CHOICES:
            return self._choice(name, text) if text else ""
        if len(text) > MAX_TEXT_LENGTH:
            raise ValueError(f"{TITLES[name]} can have at most {MAX_TEXT_LENGTH} characters.")
        if name == "level_reference":
            bare = loosely(text).removeprefix("db").strip()
            return next((usual for usual in LEVEL_REFERENCES if usual.lower() == bare), text)
        return text

    def _choice(self, name: str, text: str) -> str:
        choices, word = self.choices[name], loosely(text)
        if text in choices:
            return text
        if name == "ear" and ear_named(text):
            return ear_named(text)
        for usual, spellings in _SPELLINGS.get(name, {}).items():
            if re.fullmatch(spellings, word):
                return usual
        for choice in choices:
            if loosely(choice) == word:
                return choice
        raise ValueError(f"{TITLES[name]} must be one of {', '.join(choices)}, and not “{text[:40]}”.")


def tidied(text: str) -> str:
    """Two visits or subjects that look the same must not differ in their spaces or their form of accents."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def in_range(name: str, number: float) -> float:
    if not RANGES[name].holds(number):
        raise _not_a_number(name, f"{number:g}")
    return number


def as_text(value: Value) -> str:
    """What `FieldRules.value` reads back."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:.12g}"


def _switch(name: str, text: str) -> bool:
    if text.lower() not in (*_YES, *_NO):
        raise ValueError(f"{TITLES[name]} must be yes or no (1 or 0), and not “{text[:40]}”.")
    return text.lower() in _YES


def _typed_number(name: str, text: str) -> float | None:
    if not text:
        return 0.0 if name == "delay_ms" else None
    if name in ("frequency_hz", "sweep_count") and _THOUSANDS_OR_DECIMALS.fullmatch(text):
        raise ValueError(f"“{text}” could be thousands or a fraction. Write it without the comma.")
    number = number_in(text.replace("−", "-"))
    if number is None or len(text.split()) > 1:
        raise _not_a_number(name, text)
    return in_range(name, number)


def _not_a_number(name: str, text: str) -> ValueError:
    low, high = RANGES[name]
    return ValueError(
        f"{TITLES[name]} must be a number from {low:.12g} to {high:.12g}, and not “{text[:40]}”."
    )
