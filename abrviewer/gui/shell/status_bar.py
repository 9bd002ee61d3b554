"""The strip below the workspaces: passing hints, and the progress of the fits."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from abrviewer.gui.common.widgets import as_tip, button, label, yielding
from abrviewer.gui.session.fitter import Fitter

_HINT_MS = 10_000


class StatusBar(QStatusBar):
    def __init__(self, take_offer: Callable[[], object]) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(4, 0, 6, 0)
        self.hint = yielding(label(bold=True))
        self.protocol = label()
        self._bar = QProgressBar()
        self._bar.setAccessibleName("Progress of the fits")
        self._bar.setFixedWidth(190)
        self.cancel = button(
            "Stop", "Stop fitting. A trace is still fitted when you open or export it.", self._stop
        )
        self.offer = button(
            "Propose again from my marks",
            "Traces that you worked on stay as they are, and no other examiner sees these proposals.",
            take_offer,
        )
        self.offer.hide()
        self._fitter: Fitter | None = None
        self._timer = QTimer(self, singleShot=True, interval=_HINT_MS)
        self._timer.timeout.connect(lambda: self._show_hint(""))
        self.addWidget(self.hint, 1)
        for widget in (self._bar, self.cancel, self.protocol, self.offer):
            self.addPermanentWidget(widget)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 6)  # so that the plot never jumps
        self.watch(None)

    def say(self, text: str) -> None:
        self._show_hint(" ".join(text.splitlines()))
        self.hint.setToolTip(as_tip(text))
        self._timer.start()

    def show_offer(self, text: str) -> None:
        self.offer.setText(text)
        self.offer.setVisible(bool(text))
        self._make_room()

    def watch(self, fitter: Fitter | None) -> None:
        self._fitter = fitter
        if fitter:
            fitter.progressed.connect(self._show_progress)
        self._show_progress()

    def _show_hint(self, text: str) -> None:
        self.hint.setText(text)
        self._make_room()

    def _make_room(self) -> None:
        """Beside both the protocol and an offer, a hint would be cut short."""
        self.protocol.setVisible(self.offer.isHidden() or not self.hint.text())

    def _show_progress(self) -> None:
        running = self._fitter is not None and self._fitter.running
        for widget in (self._bar, self.cancel):
            widget.setVisible(running)
        if self._fitter and running:
            self._bar.setRange(0, max(self._fitter.total, 1))
            self._bar.setValue(self._fitter.done)
            self._bar.setFormat(f"Fitting {self._fitter.done:,} of {self._fitter.total:,}")

    def _stop(self) -> None:
        if self._fitter:
            self._fitter.cancel()
            self.say("Fitting stopped. Study > Fit the remaining traces goes on with it.")
