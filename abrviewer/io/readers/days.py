"""The day of a test, from the many ways in which instruments write it."""

import re
from contextlib import suppress
from datetime import date, datetime

_DATE = re.compile(r"(?<!\d)(?:\d{4}-\d\d-\d\d|\d{1,4}[/.-](?:\d\d?|[A-Za-z]{3})[/.-]\d{1,4})(?!\d)")
# The instruments that write slashes are American, and put the month first.
_LAYOUTS = (
    *("%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%d/%m/%Y", "%d/%m/%y", "%Y/%m/%d"),
    *("%d.%m.%Y", "%d.%m.%y", "%d-%m-%Y", "%d-%b-%Y", "%d-%b-%y"),
)
_LONGEST_PAUSE_S = 6 * 3600
_YEAR_2100_S = 4.1e9


def day_in(text: str) -> date | None:
    """The first date in a text, whatever time of day follows it."""
    for written in _DATE.findall(text):
        for layout in _LAYOUTS:
            with suppress(ValueError):
                return datetime.strptime(written, layout).date()
    return None


class Sittings:
    """Days from clock readings that carry no time zone, so that midnight may fall within a sitting."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[float, date]] = {}

    def day(self, subject: str, unix_s: float | None) -> date | None:
        """The day on which the sitting began, given a subject's records in order."""
        if unix_s is None or not 0 < unix_s < _YEAR_2100_S:
            return None
        today = date.fromtimestamp(unix_s)
        latest_s, day = self._latest.get(subject, (unix_s, today))
        if abs(unix_s - latest_s) > _LONGEST_PAUSE_S:
            day = today
        self._latest[subject] = unix_s, day
        return day


def without_time_of_day(text: str) -> str:
    """The traces of one sitting are recorded minutes apart."""
    return re.sub(r"[\sT]+\d\d?:\d\d.*", "", text)
