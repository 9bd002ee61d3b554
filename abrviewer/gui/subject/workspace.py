"""Assembles the Subject workspace, and moves through its levels, ears, stimuli and visits."""

from functools import partial

from PySide6.QtGui import QShowEvent

from abrviewer.analysis.measures.threshold import level_of
from abrviewer.analysis.subject.page import Stimulus, SubjectPage, subject_page
from abrviewer.analysis.subject.viewpoint import Viewpoint
from abrviewer.analysis.subject.visits import SubjectVisit, subject_visits, visit_of
from abrviewer.gui.common.widgets import column, holding, label, splitter
from abrviewer.gui.common.workspace import Commands, Context, Workspace
from abrviewer.gui.plots.saving import Drawing
from abrviewer.gui.series.commands import series_commands
from abrviewer.gui.series.view import series_name
from abrviewer.gui.subject.advice import advice
from abrviewer.gui.subject.buttons import Buttons
from abrviewer.gui.subject.choices import Choices, visit_name
from abrviewer.gui.subject.ear_pane import EarPane, Scale
from abrviewer.gui.subject.ears import Ears, PositionsByEar
from abrviewer.gui.subject.findings import Findings
from abrviewer.model.errors import EditRefused
from abrviewer.model.waves import Span

_ZOOM_STEP, _ZOOM_RANGE = 1.25, Span(0.1, 100)


class SubjectWorkspace(Workspace):
    """The trace under the cursor says whose page this is, and which stimulus and ear."""

    page: SubjectPage

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.editor, cursor = context.editor, self.session.cursor
        self.choices, self.ears, self.findings = Choices(context), Ears(context), Findings(self.theme)
        self.buttons, self.advice = Buttons(context, self.ears), label(wrap=True, colour=self.theme.muted)
        self.stimulus: Stimulus | None = None  # None on a trace that does not count
        self._other: SubjectPage | None = None
        waterfalls = holding(column((self.ears, 1), self.advice, self.buttons))
        panes = splitter("subject", (waterfalls, 880), (self.findings, 470))
        self.setLayout(column(self.choices, (panes, 1), margin=6))
        self.choices.visit_chosen.connect(self._go_to_visit)
        self.choices.stimulus_chosen.connect(self._go_to_stimulus)
        self.choices.overlay_chosen.connect(self._show_stimulus)
        self.findings.opened.connect(cursor.go_to)
        for signal in (self.session.events.moved, self.session.events.pointed):
            signal.connect(self._follow_cursor)
        self.commands = self.editor.commands() | series_commands(self.editor) | self._own_commands()

    @property
    def pane(self) -> EarPane:
        """That of the ear being marked."""
        return self.ears.panes[self.ears.current_ear]

    def redraw(self) -> None:
        self.page = self._page_of(visit_of(self.session.project, self.session.cursor.position))
        self._other = None
        self._show_stimulus()

    def showEvent(self, event: QShowEvent) -> None:
        """From a trace that does not count, go to one of the same visit that does."""
        super().showEvent(event)
        if self.stimulus is None and self.page.stimuli and not event.spontaneous():
            self._go_to_stimulus(self.page.stimuli[0].key)

    def drawing(self) -> Drawing:
        overlaid_visit = visit_name(self._other.visit) if self._other else ""
        name = series_name(self.session.project, self.ears.current.members)
        return Drawing(name, lambda: self.ears.for_print(overlaid_visit))

    def _own_commands(self) -> Commands:
        return {
            "accept": self._accept,
            "accept_all": lambda: self.editor.accept(self.ears.current.members),
            "higher_level": partial(self._step_level, -1),
            "lower_level": partial(self._step_level, 1),
            "previous": partial(self._step, -1),
            "next": partial(self._step, 1),
            "previous_series": partial(self._step_series, -1),
            "next_series": partial(self._step_series, 1),
            "previous_subject": partial(self._step_visit, -1),
            "next_subject": partial(self._step_visit, 1),
            "other_ear": self._go_to_other_ear,
            "overlay": self._lay_over_next,
            "normalise": lambda: self._rescale(Scale(normalised=not self.ears.scale.normalised)),
            "enlarge": partial(self._zoom, _ZOOM_STEP),
            "shrink": partial(self._zoom, 1 / _ZOOM_STEP),
            "reset_zoom": self._reset_zoom,
        }

    # ---- Drawing

    def _page_of(self, visit: SubjectVisit) -> SubjectPage:
        return subject_page(self.session.project, visit, Viewpoint(self.session.examiner.name))

    def _follow_cursor(self) -> None:
        """Only as much is made again as the move calls for."""
        if not self.isVisible():
            return
        position = self.session.cursor.position
        if any(position in view.members for view in self.ears.views.values()):
            self.ears.draw()
            self._show_current_ear()
        elif visit_of(self.session.project, position) == self.page.visit:
            self._show_stimulus()
        else:
            self.redraw()

    def _show_stimulus(self) -> None:
        position = self.session.cursor.position
        holding_it = (
            each for each in self.page.stimuli if any(position in series.positions for series in each.series)
        )
        self.stimulus = stimulus = next(holding_it, None)
        self.choices.show_page(self.page, stimulus)
        self._take_overlay()
        if stimulus is None:
            self.ears.load(
                {self.ears.current_ear: [position]}, {}, {position: self.session.reviews.annotation(position)}
            )
        else:
            overlaid = self._other.like(stimulus) if self._other else None
            reviews = {trace.position: trace.annotation for trace in self.page.traces}
            self.ears.load(_by_ear(stimulus), _by_ear(overlaid), reviews)
        self.findings.show_page(self.page, stimulus, self._other)
        self._show_current_ear()

    def _take_overlay(self) -> None:
        name = self.choices.overlay.value
        if name is None:
            self._other = None
        elif self._other is None or self._other.visit.visit != name:
            self._other = self._page_of(self.page.visit._replace(visit=name))

    def _show_current_ear(self) -> None:
        self.buttons.follow()
        self.findings.show_evidence(self.ears.current)
        self.advice.setText(advice(self.page, self.stimulus, self._other))
        self.advice.setVisible(bool(self.advice.text()))

    def _zoom(self, factor: float) -> None:
        scale = self.ears.scale
        self._rescale(scale._replace(zoom=_ZOOM_RANGE.clip(factor * scale.zoom)))

    def _reset_zoom(self) -> None:
        self._rescale(Scale(), reframe=True)
        self.findings.reset_zoom()

    def _rescale(self, scale: Scale, reframe: bool = False) -> None:
        self.ears.scale = scale
        self.ears.draw(reframe)

    def _lay_over_next(self) -> None:
        overlay = self.choices.overlay
        if not overlay.isVisible():
            raise EditRefused("There is no other visit to lay over this one.")
        overlay.setCurrentIndex((overlay.currentIndex() + 1) % overlay.count())

    # ---- Moving

    def _accept(self) -> None:
        self.editor.accept()
        if self.session.cursor.position == self.ears.current.members[-1]:
            self._step_series(1)
        else:
            self._step(1)

    def _step(self, by: int) -> None:
        members = self.ears.current.members
        index = members.index(self.session.cursor.position) + by
        if len(members) == 1:
            self._step_series(by)
        elif 0 <= index < len(members):
            self.session.cursor.go_to(members[index])

    def _step_level(self, by: int) -> None:
        """Past the repeats of a level, to the trace whose marks the next one shows."""
        cursor = self.session.cursor
        shown = [rung.position for rung in self.ears.current.rungs()]
        index = shown.index(cursor.position) + by
        if 0 <= index < len(shown):
            cursor.go_to(shown[index])

    def _step_series(self, by: int) -> None:
        """Through the ears and stimuli of this page, and then on to the next page."""
        cursor, every = self.session.cursor, self.page.series
        here = (index for index, series in enumerate(every) if cursor.position in series.positions)
        index = next(here, -1) + by
        if 0 <= index < len(every):
            cursor.go_to(every[index].positions[0])
        elif page := self._turn_page(by):
            cursor.go_to(page.series[0 if by > 0 else -1].positions[0])

    def _step_visit(self, by: int) -> None:
        if self._turn_page(by):
            self._go_to_stimulus(self.stimulus.key if self.stimulus else None)

    def _turn_page(self, by: int) -> SubjectPage | None:
        """The new page, which the cursor must then be put on. Traces with no subject go by Review's list."""
        visits, index = subject_visits(self.session.project), self.choices.index_of(self.page.visit)
        if index is None:
            self.session.cursor.step(by)
            return None
        if not 0 <= index + by < len(visits):
            self.session.events.hinted.emit(f"This is the {'last' if by > 0 else 'first'} subject.")
            return None
        self.page, self._other = self._page_of(visits[index + by]), None
        return self.page

    def _go_to_visit(self, visit: SubjectVisit) -> None:
        self.page, self._other = self._page_of(visit), None
        self._go_to_stimulus(self.stimulus.key if self.stimulus else None)

    def _go_to_stimulus(self, key: object) -> None:
        """To the top of the same ear, as far as this page has that stimulus and that ear."""
        stimulus = next((each for each in self.page.stimuli if each.key == key), self.page.stimuli[0])
        ears = _by_ear(stimulus)
        self.session.cursor.go_to(ears.get(self.ears.current_ear, stimulus.series[0].positions)[0])

    def _go_to_other_ear(self) -> None:
        """At the nearest level."""
        project, cursor, ears = self.session.project, self.session.cursor, list(self.ears.views)
        if len(ears) == 1:
            raise EditRefused("No other ear was recorded with this stimulus.")
        other = self.ears.views[ears[(ears.index(self.ears.current_ear) + 1) % len(ears)]]
        level_db = level_of(project, cursor.position)
        cursor.go_to(min(other.rungs(), key=lambda rung: abs(rung.level_db - level_db)).position)


def _by_ear(stimulus: Stimulus | None) -> PositionsByEar:
    return {series.ear: list(series.positions) for series in stimulus.series} if stimulus else {}
