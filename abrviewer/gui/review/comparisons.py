"""Waveforms to lay over the trace on show. None of this changes the protocol."""

from enum import Enum

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from abrviewer.analysis.editing.shared_sp import other_conditions, shared_sp_ms
from abrviewer.analysis.signal.waveform import Waveform, prepare
from abrviewer.gui.common.widgets import Choice, label, row
from abrviewer.gui.common.workspace import Context
from abrviewer.gui.review.plot import Companion
from abrviewer.model.errors import EditRefused
from abrviewer.model.protocol import Filter
from abrviewer.model.trace import conditions_of
from abrviewer.model.waves import Landmark, Wave

_CUT_OFFS_HZ = (10, 30, 100, 300)


class Overlay(Enum):
    NONE = "nothing"
    CONDITIONS = "other conditions"
    RAW = "all conditions, raw"
    HIGH_PASS = "high-pass cut-offs"


class Comparisons(QWidget):
    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._session, self._editor = context.session, context.editor
        tip = (
            "The same subject's other rates, maskers, polarities and ear at this visit, or this trace "
            "under other cut-offs (O)"
        )
        self.choice = Choice("Overlay", ((each.value, each) for each in Overlay), tip)
        self.choice.setMinimumContentsLength(13)
        self.choice.on_change(self.changed.emit)
        self.shared_sp = context.action_button("shared_sp", "Shared SP")
        self.setLayout(row(self.shared_sp, label("Overlay"), self.choice))

    def cycle(self) -> None:
        self.choice.setCurrentIndex((self.choice.currentIndex() + 1) % self.choice.count())

    def companions(self) -> list[Companion]:
        """Each is moved onto the baseline of the trace on show."""
        project, position, overlay = self._session.project, self._session.cursor.position, self.choice.value
        band = project.settings.protocol.filter
        self.shared_sp.setVisible(overlay in (Overlay.CONDITIONS, Overlay.RAW))
        if overlay is Overlay.NONE:
            return []
        if overlay is Overlay.HIGH_PASS:
            usable = [hz for hz in _CUT_OFFS_HZ if not band.low_pass_hz or hz < band.low_pass_hz]
            named = [
                (f"high-pass {hz} Hz", self._prepared([position], replace(band, high_pass_hz=hz))[0])
                for hz in usable
            ]
        else:
            others, raw = other_conditions(project, position, both_ears=True), overlay is Overlay.RAW
            if not others:
                self._session.events.hinted.emit(
                    "This subject has no other rate, masker, polarity or ear at this level and visit."
                )
            waveforms = self._prepared([position, *others], Filter()) if raw else self._prepared(others, band)
            suffix = " (raw)" if raw else ""
            named = [(conditions_of(each.trace.fields, level=False) + suffix, each) for each in waveforms]
        own_uv = self._editor.waveform.baseline_uv
        return [(name, w.time_ms, w.recorded_uv - w.baseline_uv + own_uv) for name, w in named]

    def propose_sp(self) -> None:
        session = self._session
        self._editor.require_proposals()
        session.cursor.point_at(Wave.SP, Landmark.PEAK)
        session.sign_in.require()
        ap_ms = session.reviews.annotation(session.cursor.position).marks[Wave.I].peak_ms
        if ap_ms is None:
            raise EditRefused("Mark wave I first: the SP is looked for before it.")
        members = [
            session.cursor.position,
            *other_conditions(session.project, session.cursor.position, both_ears=False),
        ]
        time_ms = shared_sp_ms(self._prepared(members, Filter()), ap_ms)
        _, gesture = self._editor.placing(Wave.SP, Landmark.PEAK, time_ms, snap=False)
        self._editor.edit("Take the shared SP", gesture)

    def _prepared(self, positions: list[int], band: Filter) -> list[Waveform]:
        project = self._session.project
        return prepare(
            [project.traces[p] for p in positions], replace(project.settings.protocol, filter=band)
        )
