"""The tree of traces on screen, kept in step with the cursor."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QItemSelectionModel, QRect, Qt
from PySide6.QtGui import QColor, QFont, QKeyEvent, QMouseEvent, QPainter, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from abrviewer.gui.common.table_view import Index, selected_rows
from abrviewer.gui.common.theme import Theme, translucent
from abrviewer.gui.review.outline import Outline
from abrviewer.gui.review.tree_model import TreeModel
from abrviewer.gui.session.grouping import Tier
from abrviewer.gui.session.listing import Listing
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.model.waves import Bools

_INDENT_PX, _SIGN_PX, _MARGIN_PX = 12, 18, 4
_LINES_SHOWN_OPEN = 30  # a tree that about fits the window starts with every branch open
_HELP = (
    "An empty circle is not reviewed, half is started, full is reviewed. Space opens or closes a branch, "
    "and Shift+Space selects the branch above."
)


class TreeView(QTableView):
    """Drawn on a table, because Qt's own tree and list lay out every row: seconds in a large study."""

    def __init__(self, session: ReviewSession, theme: Theme) -> None:
        super().__init__()
        self._cursor = session.cursor
        self._listing: Listing | None = None
        self._busy = False  # the view is changing its own selection, or moving the cursor
        self.tree = TreeModel(session, self)
        self.setAccessibleName("Traces")
        self.setAccessibleDescription(_HELP)
        self.setModel(self.tree)
        self._painter = _LinePainter(self.tree, theme, self)
        self.setItemDelegate(self._painter)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.horizontalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.selectionModel().selectionChanged.connect(self._take_selection)
        # Qt would do this later, but the scroll bar must reach a branch's traces as soon as it opens.
        self.tree.rowsInserted.connect(self.updateGeometries)
        self.tree.modelReset.connect(self.updateGeometries)

    def rebuild(self) -> None:
        cursor, earlier = self._cursor, self.tree.outline
        outline = Outline(cursor.order, cursor.grouping)
        if cursor.listing.is_narrowed or len(outline.tier) <= _LINES_SHOWN_OPEN:
            outline.is_open[:] = True
        elif cursor.listing == self._listing:
            outline.open_as(earlier)
        self._listing = cursor.listing
        with self._quietly():
            self.tree.show_outline(outline)
        cursor.select_only_current()  # as the list now shows
        self.follow_cursor()

    def follow_cursor(self) -> None:
        """Open the way to the trace on show, and close the finished branches that it has left."""
        if self._busy:
            return
        outline, row = self.tree.outline, self._cursor.row
        if self._painter.under_selection is not None:
            self._painter.under_selection = None
            self.viewport().update()
        with self._quietly():
            if row < 0:
                self.selectionModel().clear()
                return
            line = int(outline.trace_lines[row])
            entered = outline.branches_above(line)
            if (before := self._current_line()) is not None:
                for branch in outline.branches_above(before):
                    if branch not in entered and self.tree.caption(branch).finished:
                        self.tree.set_open(branch, False)
            for branch in entered:
                self.tree.set_open(branch, True)
            self._select(line)

    def show_progress(self) -> None:
        first = max(self.rowAt(0), 0)
        count = self.viewport().height() // self.verticalHeader().defaultSectionSize() + 2  # two in part
        self.tree.renew_captions(slice(first, first + count))

    def toggle(self, line: int) -> None:
        """A branch that closes over selected traces is selected in their place: none is selected unseen."""
        outline = self.tree.outline
        selected = self.tree.lines[selected_rows(self)]
        last = outline.trace_lines[outline.stop[line] - 1]
        hides_selection = ((selected > line) & (selected <= last)).any()
        with self._quietly():
            self.tree.set_open(line, not outline.is_open[line])
            if hides_selection:
                self._select(line)
        if hides_selection:
            self._take_selection()
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A notice above the workspace shortens the list, and must not push the current line out of it."""
        was_in_view = 0 <= self.visualRect(self.currentIndex()).top() < event.oldSize().height()
        super().resizeEvent(event)
        if was_in_view:
            self.scrollTo(self.currentIndex())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        line = self._branch_at(event)
        if line is None:
            super().mousePressEvent(event)
        elif event.position().x() < _sign_left_px(self.tree.outline, line) + _SIGN_PX:
            self.toggle(line)
        else:
            super().mousePressEvent(event)
            if not event.modifiers() and not self.tree.outline.is_open[line]:
                self.toggle(line)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A hand that slips while pressing an arrow must not drag a selection there."""
        if self._branch_at(event) is None:
            super().mouseMoveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        line = self._current_line()
        if event.key() != Qt.Key.Key_Space or line is None:
            super().keyPressEvent(event)
            return
        above = self.tree.outline.branches_above(line)
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            if above:
                self._select(above[-1])
        elif self.tree.outline.is_branch(line):
            self.toggle(line)
        elif above:
            self.toggle(above[-1])

    def keyboardSearch(self, search: str) -> None:
        """Letters are commands here. A stray one must not describe every line in search of a match."""

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        self._busy = True
        try:
            yield
        finally:
            self._busy = False

    def _current_line(self) -> int | None:
        row = self.currentIndex().row()
        return int(self.tree.lines[row]) if row >= 0 else None

    def _branch_at(self, event: QMouseEvent) -> int | None:
        row = self.rowAt(int(event.position().y()))
        if row < 0 or not self.tree.outline.is_branch(self.tree.lines[row]):
            return None
        return int(self.tree.lines[row])

    def _select(self, line: int) -> None:
        index = self.tree.index(self.tree.row_of(line))
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.scrollTo(index)

    def _take_selection(self) -> None:
        if self._busy:
            return
        outline, cursor = self.tree.outline, self._cursor
        lines = self.tree.lines[selected_rows(self)]
        covered = outline.covered(lines)
        selection = outline.order[covered].tolist()
        # While a selection grows, the trace on show stays: it is the one whose bounds can be applied.
        if len(lines) == 1 and not (len(selection) > 1 and cursor.position in selection):
            with self._quietly():
                cursor.go_to(selection[0])
        cursor.selection = selection or [cursor.position]
        self._painter.under_selection = covered
        self.viewport().update()


def _sign_left_px(outline: Outline, line: int) -> int:
    return _MARGIN_PX + _INDENT_PX * int(outline.depth[line])


class _LinePainter(QStyledItemDelegate):
    def __init__(self, tree: TreeModel, theme: Theme, view: TreeView) -> None:
        super().__init__(view)
        self._tree, self._theme = tree, theme
        self.under_selection: Bools | None = None  # by the traces' order in the list

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        outline, theme, area = self._tree.outline, self._theme, option.rect
        line = int(self._tree.lines[index.row()])
        caption, is_branch = self._tree.caption(line), outline.is_branch(line)
        ink = QColor(theme.warning if caption.needs_a_look else theme.ink)
        tally_ink = QColor(theme.warning if caption.needs_a_look else theme.muted)
        covered = self.under_selection
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(area, QColor(theme.accent))
            ink = tally_ink = option.palette.color(QPalette.ColorRole.HighlightedText)
        elif covered is not None and covered[outline.start[line] : outline.stop[line]].all():
            painter.fillRect(area, translucent(theme.accent, 0.22))

        painter.save()
        middle, left = Qt.AlignmentFlag.AlignVCenter, area.left() + _sign_left_px(outline, line)
        painter.setPen(tally_ink)
        painter.drawText(
            area.adjusted(0, 0, -_MARGIN_PX, 0), middle | Qt.AlignmentFlag.AlignRight, caption.tally
        )
        tally_px = painter.fontMetrics().horizontalAdvance(caption.tally) + 2 * _MARGIN_PX
        painter.setPen(ink)
        arrow = "▾" if outline.is_open[line] else "▸"
        sign_area = QRect(left, area.top(), _SIGN_PX - _MARGIN_PX, area.height())
        painter.drawText(sign_area, Qt.AlignmentFlag.AlignCenter, arrow if is_branch else caption.sign)
        font = QFont(option.font)
        font.setBold(is_branch and bool(outline.first_tier[line] == Tier.SUBJECT))
        painter.setFont(font)
        name_area = area.adjusted(left - area.left() + _SIGN_PX, 0, -tally_px, 0)
        name = painter.fontMetrics().elidedText(caption.name, Qt.TextElideMode.ElideMiddle, name_area.width())
        painter.drawText(name_area, middle | Qt.TextFlag.TextSingleLine, name)
        painter.restore()
