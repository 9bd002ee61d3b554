"""A lane per fitted wave, with its latency bounds as a bar, so that overlapping bounds never hide."""

import pyqtgraph as pg
from PySide6.QtCore import Qt

from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.plots.canvas import add_curve
from abrviewer.gui.plots.handles import Knob, Line
from abrviewer.gui.plots.strokes import pen
from abrviewer.gui.session.editor import Shown
from abrviewer.model.waves import WAVES


class Lanes:
    def __init__(self, plot: pg.PlotItem, theme: Theme) -> None:
        self.plot = plot
        self._heights = {wave: -float(lane) for lane, wave in enumerate(WAVES)}
        plot.setFixedHeight(15 * len(WAVES) + 42)
        plot.setYRange(0.5 - len(WAVES), 0.5, padding=0)
        plot.getAxis("left").setTicks([[(height, wave.name) for wave, height in self._heights.items()]])
        plot.getAxis("left").setStyle(textFillLimits=[(0, 1.5)])
        self.bounds, self.knobs, self._ticks = {}, {}, {}
        for wave, height in self._heights.items():
            colour = theme.wave(wave)
            plot.addItem(pg.InfiniteLine(height, 0, pen(translucent(theme.rule, 0.6))))
            tip = (
                f"The latency bounds of {wave.title}. Drag the bar or an end; the tick is the fitted latency."
            )
            self.bounds[wave] = Line(plot, pen(translucent(colour, 0.45), 9), False, tip)
            self.bounds[wave].setCursor(Qt.CursorShape.OpenHandCursor)
            self.knobs.update({(wave, end): Knob(plot, colour, 2 * end - 1, tip) for end in (0, 1)})
            self._ticks[wave] = add_curve(plot, pen(theme.ink, 2), 15)
            self._ticks[wave].setData([0, 0], [height - 0.35, height + 0.35])

    def show(self, shown: Shown) -> None:
        for wave, height in self._heights.items():
            reading = shown.reading(wave)
            for item in (self.bounds[wave], self.knobs[wave, 0], self.knobs[wave, 1]):
                item.setVisible(reading.bounds_ms is not None)
            if reading.bounds_ms:
                self.bounds[wave].place(height, reading.bounds_ms)
                for end in (0, 1):
                    self.knobs[wave, end].setPos(reading.bounds_ms[end], height)
            self._ticks[wave].setVisible(reading.component is not None)
            if reading.component:
                self._ticks[wave].setPos(reading.component.latency_ms, 0)
