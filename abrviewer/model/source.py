"""Everything that one source has said about the traces of a project."""

import unicodedata

import numpy as np

from abrviewer.model.errors import EditRefused
from abrviewer.model.review import State
from abrviewer.model.rows import ANNOTATION, RESULT, Rows, blank
from abrviewer.model.waves import Bools

AUTO = "auto"
CONSENSUS = "consensus"
TRUTH = "truth"  # the known answers of simulated traces
RESERVED = (AUTO, CONSENSUS, TRUTH)
MAX_NAME_LENGTH = 60


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, or in how a keyboard encodes their letters."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())


def examiner_name(typed: str) -> str:
    name = unicodedata.normalize("NFC", " ".join(typed.split()))
    if not name or not name.isprintable():
        raise EditRefused("An examiner needs a name in ordinary characters.")
    if name_key(name) in RESERVED:
        raise EditRefused(f"“{name}” is the program's own name for a source. Choose another.")
    if len(name) > MAX_NAME_LENGTH:
        raise EditRefused(f"An examiner's name can have at most {MAX_NAME_LENGTH} characters.")
    return name


class Source:
    """A row per trace, in the project's order, and every version that a later one replaced."""

    def __init__(self, annotations: Rows, results: Rows, earlier: Rows) -> None:
        self.annotations = annotations
        self.results = results
        self._earlier = [earlier]

    @classmethod
    def empty(cls, trace_count: int) -> "Source":
        source = cls(blank(ANNOTATION, 0), blank(RESULT, 0), blank(ANNOTATION, 0))
        source.grow(trace_count)
        return source

    def copy(self) -> "Source":
        return Source(self.annotations.copy(), self.results.copy(), self.earlier)

    def grow(self, trace_count: int) -> None:
        known = len(self.annotations)
        self.annotations = np.concatenate([self.annotations, blank(ANNOTATION, trace_count - known)])
        self.annotations["trace"] = np.arange(trace_count)
        self.results = np.concatenate([self.results, blank(RESULT, trace_count - known)])

    @property
    def covered(self) -> Bools:
        return np.asarray(self.annotations["state"] != State.NONE)

    @property
    def earlier(self) -> Rows:
        if len(self._earlier) > 1:
            self._earlier = [np.concatenate(self._earlier)]
        return self._earlier[0]

    def versions(self, position: int | None = None) -> Rows:
        """Every version ever recorded, of one trace or of all, oldest first."""
        parts = [self.earlier, self.annotations]
        if position is not None:
            parts = [part[part["trace"] == position] for part in parts]
        rows = np.concatenate([part[part["revision"] != 0] for part in parts])
        return rows[np.lexsort((rows["revision"], rows["time_us"]))]

    def record(self, rows: Rows) -> None:
        """Add a version to each of some traces. The latest stands, whatever the order of arrival."""
        positions = rows["trace"]
        standing = self.annotations[positions]
        later = (rows["time_us"] > standing["time_us"]) | (
            (rows["time_us"] == standing["time_us"]) & (rows["revision"] > standing["revision"])
        )
        self._earlier += [standing[later & (standing["revision"] != 0)], rows[~later]]
        self.annotations[positions[later]] = rows[later]
        self.results["current"][positions[later]] = 0

    def absorb(self, rows: Rows) -> None:
        """Add any number of versions, given oldest first."""
        _, places_from_end = np.unique(rows["trace"][::-1], return_index=True)
        latest = np.zeros(len(rows), bool)
        latest[len(rows) - 1 - places_from_end] = True
        self._earlier.append(rows[~latest])
        self.record(rows[latest])
