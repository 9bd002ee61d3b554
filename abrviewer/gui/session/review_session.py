"""An open project as one examiner works on it. This only assembles the parts, which callers use directly."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from abrviewer.gui.session.cursor import Cursor
from abrviewer.gui.session.events import Events
from abrviewer.gui.session.examiner import Examiner
from abrviewer.gui.session.fitter import Fitter
from abrviewer.gui.session.history import History
from abrviewer.gui.session.jobs import Jobs
from abrviewer.gui.session.recorder import Recorder
from abrviewer.gui.session.reviews import Reviews
from abrviewer.gui.session.sign_in import SignIn
from abrviewer.io.project.store import Store


class ReviewSession(QObject):
    """Each part is given the parts that it needs, all of which come before it."""

    def __init__(self, store: Store, window: QWidget) -> None:
        super().__init__(window)
        self.window = window
        self.project = project = store.project
        self.events = events = Events(self)
        self.examiner = examiner = Examiner(project)
        self.recorder = recorder = Recorder(store, events)
        self.reviews = Reviews(project, examiner)
        self.cursor = cursor = Cursor(project, examiner, events)
        self.fitter = fitter = Fitter(project, examiner, self)
        self.jobs = jobs = Jobs(project, window, events, recorder, fitter)
        self.history = history = History(project, events, examiner, recorder, cursor, jobs, fitter)
        self.sign_in = SignIn(project, window, events, examiner, recorder, cursor, history, fitter)

        self.sign_in.as_last_time()
        fitter.finished.connect(cursor.relist_if_by_doubt)
        fitter.start()

    @property
    def store(self) -> Store:
        return self.recorder.store
