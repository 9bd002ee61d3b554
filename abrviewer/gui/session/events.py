"""What the parts of a session tell the window. Views listen here, and never to one another."""

from PySide6.QtCore import QObject, Signal


class Events(QObject):
    edited = Signal()  # marks or decisions changed
    rearranged = Signal()  # traces, fields, settings or the examiner changed
    relisted = Signal()  # the list of traces was made again
    moved = Signal()  # to another trace
    pointed = Signal()  # at another wave or landmark
    leaving = Signal()  # half-typed text should be committed now
    returned = Signal()  # undo or redo went back to `History.retraced`
    summoned = Signal()  # the trace should be shown in Review
    exchanged = Signal()  # a merge was made or undone, and must be saved now
    hinted = Signal(str)  # a passing word for the status bar
    warned = Signal(str)  # a notice that stays until it is dismissed
