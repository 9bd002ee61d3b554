"""The main window. It only assembles its parts and routes actions to them."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QMenu

from abrviewer.gui.commands import exporting, importing, learning, project_commands, study
from abrviewer.gui.common import preferences, prompts
from abrviewer.gui.common.banner import Banner
from abrviewer.gui.common.theme import apply_theme
from abrviewer.gui.common.widgets import column, holding
from abrviewer.gui.common.workspace import Commands, Context
from abrviewer.gui.dialogs import help as help_dialogs
from abrviewer.gui.session.editor import Editor
from abrviewer.gui.shell.documents import PROJECTS, Documents
from abrviewer.gui.shell.keyboard import Keyboard
from abrviewer.gui.shell.learning_offer import LearningOffer
from abrviewer.gui.shell.status_bar import StatusBar
from abrviewer.gui.shell.tabs import Tabs
from abrviewer.gui.shell.welcome import Welcome
from abrviewer.gui.tour.bar import TourBar
from abrviewer.gui.tour.guide import Guide
from abrviewer.io.files import in_words
from abrviewer.io.project.store import SUFFIX
from abrviewer.model.errors import AbrError, Cancelled, EditRefused
from abrviewer.model.waves import Landmark, Wave

_FIRST_SIZE = QSize(1366, 768)
_WIDTH_TO_SPARE, _HEIGHT_TO_SPARE = 1.05, 1.1  # for the frame; with less, the window is maximised
_DEEPEST_NESTING = 10  # of widgets within widgets
_THEMES = ("system", "light", "dark")


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.documents = Documents(self)
        self.keyboard = Keyboard(self, self.perform)
        self.status = StatusBar(lambda: self.attempt(self._take_offer))
        self.offer: LearningOffer | None = None
        self.tabs: Tabs | None = None
        self.editor: Editor | None = None
        self.guide: Guide | None = None
        self.tour: TourBar | None = None
        self._reporting = False
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self._recent = QMenu("Open &recent", self)
        self._recent.menuAction().setMenuRole(QAction.MenuRole.NoRole)
        self._recent.aboutToShow.connect(self._list_recent)
        self.keyboard.menus["&File"].insertMenu(self.keyboard.actions["example"], self._recent)
        self.keyboard.digit.connect(self._point_at)
        self.keyboard.escaped.connect(self._escape)
        self.documents.switched.connect(self._take_session)
        self.documents.stored.connect(self._update)
        self.documents.forgotten.connect(self._build)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._build)
        if not self.restoreGeometry(preferences.layout("window")):
            self.resize(_FIRST_SIZE)
            room = self.screen().availableSize()
            if (
                room.width() < _WIDTH_TO_SPARE * _FIRST_SIZE.width()
                or room.height() < _HEIGHT_TO_SPARE * _FIRST_SIZE.height()
            ):
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self._build()

    def start(self, paths: Sequence[Path], demo: bool = False) -> None:
        """Open a project, import recordings, or both."""

        def work() -> None:
            projects = [path for path in paths if path.suffix.lower() == SUFFIX]
            if len(projects) > 1:
                raise AbrError("Open one project at a time. Study > Merge copies joins several.")
            if demo:
                self.documents.open_example()
            for path in projects:
                self.documents.open(path)
            importing.import_paths(self.documents, [path for path in paths if path not in projects])

        self.attempt(work)

    def perform(self, name: str) -> None:
        if command := self._commands().get(name):
            self.attempt(command)

    def attempt(self, work: Callable[[], object]) -> None:
        try:
            work()
        except (AbrError, Cancelled, OSError) as error:
            self.report(error)
        self._update()

    def report(self, error: BaseException) -> None:
        if isinstance(error, EditRefused):
            self.status.say(str(error))
        elif isinstance(error, AbrError):
            prompts.tell(self, str(error), warning=True)
        elif not isinstance(error, Cancelled) and not self._reporting:
            self._reporting = True  # an error in painting would otherwise open dialogs without end
            if isinstance(error, OSError):
                prompts.tell(self, str(in_words(error)), warning=True)
            else:
                prompts.tell_unexpected(self, error)
            self._reporting = False

    def event(self, event: QEvent) -> bool:
        # A changed label's request for a layout climbs one parent at a time, and when it reaches the tabs
        # they repaint everything. Letting it arrive first saves painting each change twice.
        if event.type() == QEvent.Type.UpdateRequest:
            for _ in range(_DEEPEST_NESTING):
                QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        return super().event(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        if not (self.documents.session and self.documents.session.fitter.paused):  # a job has the project
            self.attempt(self.documents.close)
        if self.documents.session is None:
            preferences.remember("window", self.saveGeometry())
            event.accept()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        QTimer.singleShot(0, lambda: self.start(paths))  # the file manager waits until this returns

    def _commands(self) -> Commands:
        documents, session = self.documents, self.documents.session
        commands: Commands = {
            "open": lambda: self.start(
                [path] if (path := prompts.open_path(self, "Open a project", PROJECTS)) else []
            ),
            "example": documents.open_example,
            "tour": self._tour,
            "quit": self.close,
            "keys": partial(help_dialogs.show_keys, self),
            "about": partial(help_dialogs.show_about, self),
            **{f"theme_{name}": partial(self._choose_theme, name) for name in _THEMES},
            **importing.commands(documents),
        }
        if session and self.tabs:
            commands |= project_commands(documents, session)
            commands |= {f"tab_{k}": partial(self.tabs.setCurrentIndex, k) for k in range(self.tabs.count())}
            if workspace := self.tabs.workspace:
                commands |= workspace.commands | {
                    "export_figure": partial(exporting.export_figure, workspace)
                }
        return commands

    def _take_session(self) -> None:
        session = self.documents.session
        self.editor = Editor(session) if session else None
        # Before the tabs, which must find the example's covers already lifted.
        self.guide = Guide(session) if session else None
        if self.guide:
            self.guide.turned.connect(self._turn_to)
        self.status.watch(session.fitter if session else None)
        self._watch_for_offers()
        if session:
            session.events.hinted.connect(self.status.say)
            session.events.warned.connect(self._warn)
            for signal in (session.events.edited, session.events.rearranged):
                signal.connect(self._update)
        self._build()
        if session:
            study.offer_new_model(session, self.banner, self.attempt)

    def _tour(self) -> None:
        if not (self.guide and self.guide.in_example):
            question = "The tour is of the example study, which takes the place of this project."
            if self.documents.session and not prompts.ask(self, question, "Open the example"):
                return
            self.documents.open_example()
        if self.guide:
            self.guide.go_on()

    def _turn_to(self, title: str) -> None:
        if self.tabs:
            titles = [self.tabs.tabText(index) for index in range(self.tabs.count())]
            self.tabs.setCurrentIndex(titles.index(title))
            self._escape()

    def _watch_for_offers(self) -> None:
        if self.offer:
            self.offer.stop()
        self.offer = LearningOffer(self.documents.session) if self.documents.session else None
        self.status.show_offer("")
        if offer := self.offer:
            offer.changed.connect(lambda: self.status.show_offer(offer.words()))

    def _take_offer(self) -> None:
        if self.documents.session and self.offer and self.offer.teaching:
            learning.adopt(self.documents.session, self.offer.teaching)

    def _build(self) -> None:
        theme, session = apply_theme(preferences.text("theme", "system")), self.documents.session
        tab = self.tabs.currentIndex() if self.tabs and session else 0
        self.banner, self.tabs = Banner(theme), None
        if session and self.editor:
            session.events.leaving.emit()
            self.tabs = Tabs(Context(session, self.editor, theme, self.attempt, self.perform))
            self.tabs.turned.connect(self._update)
            self.tabs.setCurrentIndex(tab)
            if session.store.refusal:
                self._warn(
                    f"Read-only: {session.store.refusal}. File > Save as makes a copy that you can mark and "
                    "merge later."
                )
        if old := self.centralWidget():
            old.hide()
        page = self.tabs or Welcome(
            theme, self.perform, lambda path: QTimer.singleShot(0, lambda: self.start([path]))
        )
        self.tour = TourBar(self.guide, theme, self.perform) if self.guide else None
        strips = (self.banner, self.tour) if self.tour else (self.banner,)
        self.setCentralWidget(holding(column(*strips, (page, 1))))
        if self.tour:
            self.tour.follow_guide()
        self._escape()
        self._update()

    def _update(self) -> None:
        session, available, actions = self.documents.session, self._commands(), self.keyboard.actions
        for name, action in actions.items():
            action.setEnabled(name in available)
        for name in _THEMES:
            actions[f"theme_{name}"].setChecked(preferences.text("theme", "system") == name)
        self._name_undo_and_redo()
        self._entitle()
        self.status.protocol.setText(session.project.settings.protocol.caption() if session else "")
        while session and session.store.notices:
            self._warn(session.store.notices.pop(0))

    def _name_undo_and_redo(self) -> None:
        session = self.documents.session
        stack = session.history.undo_stack if session else None
        steps = {"undo": stack.next_undo if stack else None, "redo": stack.next_redo if stack else None}
        for name, step in steps.items():
            action, what = self.keyboard.actions[name], f": {step.action}" if step else ""
            action.setEnabled(step is not None)
            action.setText(f"&{name.title()}{what.replace('&', '&&')}")

    def _entitle(self) -> None:
        """Qt shows `[*]` as a star while there is something to save."""
        if session := self.documents.session:
            store = session.store
            read_only = " (read-only)" if store.refusal else ""
            self.setWindowTitle(f"{store.path.stem}{read_only}[*] – abrviewer")
            self.setWindowModified(bool(store.unsaved and not store.refusal))
        else:
            self.setWindowTitle("[*]abrviewer")
            self.setWindowModified(False)

    def _warn(self, text: str) -> None:
        self.banner.announce(text)

    def _choose_theme(self, name: str) -> None:
        preferences.remember("theme", name)
        self._build()

    def _point_at(self, digit: int, trough: bool) -> None:
        if session := self.documents.session:
            self.attempt(lambda: session.cursor.point_at(Wave(digit), Landmark(trough)))

    def _escape(self) -> None:
        if self.editor and self.tabs and self.tabs.workspace:
            self.editor.abandon()
            self.tabs.workspace.rest_focus()

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in preferences.recent_projects():
            self._recent.addAction(str(path).replace("&", "&&"), partial(self.start, [path]))
        if self._recent.isEmpty():
            self._recent.addAction("None yet").setEnabled(False)
        for action in self._recent.actions():  # macOS would move one whose path reads like "About" or "Setup"
            action.setMenuRole(QAction.MenuRole.NoRole)
