"""The markers of one trace, and the range that shows a waveform well."""

from collections.abc import Collection

import numpy as np
import pyqtgraph as pg

from abrviewer.analysis.signal.waveform import Waveform
from abrviewer.gui.common.theme import Theme
from abrviewer.gui.plots.handles import Marker
from abrviewer.gui.plots.spreading import Name, shifts_px
from abrviewer.model.review import Annotation
from abrviewer.model.waves import WAVES, Landmark, Span, Status, Wave


class MarkSet:
    def __init__(self, plot: pg.PlotItem, theme: Theme) -> None:
        self.markers = {
            (wave, landmark): Marker(
                plot,
                theme,
                landmark,
                theme.wave(wave),
                "",
                f"The {landmark.name.lower()} of {wave.title}. Drag it; with Shift it does not snap.",
            )
            for wave in WAVES
            for landmark in Landmark
        }
        self._view = plot.vb
        self._view.sigTransformChanged.connect(self._spread_names)

    def place(
        self,
        waveform: Waveform,
        annotation: Annotation,
        waves: Collection[Wave],
        selected: tuple[Wave, Landmark] | None,
        doubtful: Collection[Wave] = (),
        gain: float = 1,
        offset: float = 0,
        troughs: Collection[Wave] = WAVES,
        named: Collection[Wave] = WAVES,
    ) -> None:
        for (wave, landmark), marker in self.markers.items():
            mark = annotation.marks[wave]
            time_ms = mark.time_ms(landmark)
            wanted = wave in waves and (landmark is Landmark.PEAK or wave in troughs)
            if time_ms is None or mark.status is not Status.PRESENT or not wanted:
                marker.hide()
                continue
            height = offset + gain * float(waveform.samples_uv[waveform.index(time_ms)])
            marker.retitle(wave.name if wave in named and landmark is Landmark.PEAK else "")
            marker.place(
                time_ms, height, mark.confirmed(landmark), (wave, landmark) == selected, wave in doubtful
            )
        self._spread_names()

    def hide(self) -> None:
        for marker in self.markers.values():
            marker.hide()

    def _spread_names(self) -> None:
        """The SP lies close to wave I, and IV to V: at most zooms their names would overprint."""
        markers = [marker for marker in self.markers.values() if marker.name and marker.isVisible()]
        markers.sort(key=Marker.x)
        tips = [self._view.mapViewToScene(marker.pos()) for marker in markers]
        names = [
            Name(tip.x(), tip.y(), marker.name_width_px) for tip, marker in zip(tips, markers, strict=True)
        ]
        for marker, shift_px in zip(markers, shifts_px(names), strict=True):
            marker.shift_name(shift_px)


def usual_view_ms(waveform: Waveform) -> Span:
    """The response, without a long stretch before the stimulus or after the last wave."""
    record = waveform.span_ms
    view = Span(record.clip(-1.0), record.clip(16.0))
    return view if view.high - view.low > 1 else Span(record.low, max(record.high, record.low + 1))


def extent_uv(waveform: Waveform, view_ms: Span) -> Span:
    inside = waveform.samples_uv[waveform.within(view_ms)]
    values = inside if len(inside) else waveform.samples_uv
    middle, half = float(values.max() + values.min()) / 2, max(float(np.ptp(values)) / 2, 1e-3)
    return Span(middle - half, middle + half)
