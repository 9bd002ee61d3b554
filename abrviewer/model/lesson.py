"""What the picker has learned about one kind of recording, from a study's ears or someone's marks."""

from msgspec import Struct
from msgspec.structs import replace

from abrviewer.model.protocol import Species
from abrviewer.model.trace import Fields


class Estimate(Struct, frozen=True, gc=False):
    centre_ms: float
    spread_ms: float


class Lesson(Struct, frozen=True):
    """It holds latencies and average shapes, and nothing that could name a subject."""

    condition: Fields  # only the stimulus is described. Latencies are those of its level.
    count: int  # of the traces that it was learned from
    from_marks: bool  # that a person confirmed; else from the program's own proposals
    first: Estimate | None = None  # wave I
    fifth: Estimate | None = None
    interval: Estimate | None = None
    shape: tuple[float, ...] = ()  # of the whole response, with time stretched between waves I and V
    around_first: tuple[float, ...] = ()  # the waveform around the mark, which holds an examiner's habits
    around_fifth: tuple[float, ...] = ()
    nudges_ms: tuple[float, ...] = ()  # per wave: how far beside the very peak the marks are always put

    @property
    def sound(self) -> tuple[str, float | None]:
        return self.condition.stimulus, self.condition.frequency_hz


class Teaching(Struct, frozen=True):
    """The lessons drawn from one source's confirmed marks, and where they came from."""

    teacher: str  # the consensus, or an examiner by their first name in the study
    study_id: str  # of the study in which the marks were made
    species: Species
    lessons: tuple[Lesson, ...]
    corrected: int  # traces on which the teacher had by then put a peak of their own
    delay_ms: float = 0.0  # the protocol's, which was taken off the latencies
    file: str = ""  # the name of the file that it was loaded from, if any

    @property
    def trace_count(self) -> int:
        return sum(lesson.count for lesson in self.lessons)

    def at_delay(self, delay_ms: float) -> "Teaching":
        """Marks keep their place on the waveform when the delay changes, and so must their lessons."""
        if delay_ms == self.delay_ms:
            return self

        def moved(estimate: Estimate | None) -> Estimate | None:
            return estimate and replace(estimate, centre_ms=estimate.centre_ms + self.delay_ms - delay_ms)

        lessons = tuple(
            replace(each, first=moved(each.first), fifth=moved(each.fifth)) for each in self.lessons
        )
        return replace(self, lessons=lessons, delay_ms=delay_ms)
