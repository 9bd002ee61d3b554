"""What a file gives before it is imported: a plot, a table of its traces, and what was made of its parts."""

from PySide6.QtWidgets import QPlainTextEdit

from abrviewer.analysis.figure import Figure, Kind, Layer
from abrviewer.gui.common.table_view import TableView
from abrviewer.gui.common.theme import Theme
from abrviewer.gui.common.widgets import describe, label
from abrviewer.gui.dialogs.fields import TITLES
from abrviewer.gui.plots.chart import Chart
from abrviewer.io.importing.accounting import account_of
from abrviewer.io.readers.parsed_file import ParsedFile

_PREVIEWED = 8
_ACCOUNT_LINES = 4


class TracePreview:
    """Its owner places the widgets."""

    def __init__(self, theme: Theme) -> None:
        self.chart, self.notes = Chart(theme, "Preview"), label(wrap=True, colour=theme.warning)
        self.traces = TableView("The traces of the file", many=True)
        self.account = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        describe(self.account, "What was used, as what, and what was left out")
        self.account.setFixedHeight(_ACCOUNT_LINES * self.account.fontMetrics().lineSpacing() + 12)
        self._parsed: ParsedFile | None = None
        self.traces.chosen.connect(lambda _: self._plot())

    def show_file(self, parsed: ParsedFile | None, problem: str = "") -> None:
        self._parsed = parsed
        traces = parsed.traces if parsed else []
        if parsed and parsed.inferred:
            self.notes.setText(f"Inferred, so please check: {'; '.join(parsed.inferred.values())}.")
        else:
            self.notes.setText(problem)
        # What was left out comes first, so that it is never scrolled out of sight.
        self.account.setPlainText("\n".join(reversed(account_of(parsed))) if parsed else "")
        names = [name for name in TITLES if any(getattr(t.fields, name) not in (None, "") for t in traces)]
        if not any(trace.fields.delay_ms for trace in traces):
            names = [name for name in names if name != "delay_ms"]
        rows = [
            (
                t.name,
                *(getattr(t.fields, name) for name in names),
                len(t.samples_uv),
                1 / t.step_ms,
                t.buffers.value,
            )
            for t in traces
        ]
        self.traces.fill(("Trace", *(TITLES[name] for name in names), "Samples", "kHz", "Buffers"), rows)
        self._plot()

    def _plot(self) -> None:
        parsed = self._parsed
        if parsed is None:
            self.chart.show_figures([])
            return
        chosen = [parsed.traces[at] for at in self.traces.selected]
        traces = chosen or parsed.traces[:: len(parsed.traces) // _PREVIEWED + 1]
        layers = [
            Layer(Kind.LINE, trace.time_ms - trace.fields.delay_ms, trace.samples_uv, "", colour)
            for colour, trace in enumerate(traces[:_PREVIEWED])
        ]
        title = f"{parsed.path.name} ({parsed.format})"
        self.chart.show_figures([Figure(title, "Latency (ms)", "Amplitude (µV)", layers)])
