"""Every control, in every workspace and dialog, has a name for screen readers and can be reached with Tab."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QInputDialog,
    QLabel,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QTabWidget,
    QWidget,
)

from abrviewer.gui.agreement.writing import export_report
from abrviewer.gui.common import prompts
from abrviewer.gui.common.jobs import JobDialog
from abrviewer.gui.common.widgets import column, holding, line
from abrviewer.gui.dialogs.table_format import TableFormatDialog
from abrviewer.gui.shell.tabs import Tabs
from abrviewer.io.project.store import Store
from abrviewer.model.waves import Wave
from tests.samples import ear, mark, placed, project_of, write_wide

_OPENING_A_DIALOG = (
    "simulate",
    "export_tables",
    "export_figure",
    "export_figures",
    "report",
    "history",
    "fields",
    "fields_table",
    "restore",
    "add_all_repeats",
    "polarities",
    "protocol",
    "options",
    "rename_examiner",
    "copy",
    "rename_subject",
    "norms",
    "hearing_corrections",
    "keys",
)


def controls_of(window):
    """A widget that passes its focus on, as a spin box's text field does, is a part of another control."""
    return [
        widget
        for widget in window.findChildren(QWidget)
        if widget.window() is window
        and widget.isVisible()
        and widget.focusPolicy() != Qt.FocusPolicy.NoFocus
        and widget.focusProxy() is None
        and widget.objectName() != "qt_msgbox_label"  # a message, which a click can select for copying
    ]


def name_of(control):
    interface = QAccessible.queryAccessibleInterface(control)
    name = interface.text(QAccessible.Text.Name)
    if isinstance(control, QComboBox):  # on Linux Qt gives the current choice as the name, whatever is set
        labels = [each.text() for each in control.window().findChildren(QLabel) if each.buddy() is control]
        name = control.accessibleName() or "".join(labels)
    return name if any(letter.isalpha() for letter in name) else ""


def reached_by(window, key):
    """The controls up to the first that comes round again, and that one."""
    reached = []
    while (control := window.focusWidget()) not in reached:
        reached.append(control)
        QTest.keyClick(control or window, key)
    return reached, control


def faults_of(window):
    controls = controls_of(window)
    faults = [(control, "has no name") for control in controls if not name_of(control)]
    for key in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
        reached, repeated = reached_by(window, key)
        cycle = reached[reached.index(repeated) :]
        faults += [
            (control, f"is not reached by {key.name} from {type(cycle[-1]).__name__}")
            for control in controls
            if control.isEnabled() and control not in cycle
        ]
    return [
        f"{type(control).__name__} “{name_of(control)}” in {type(control.parent()).__name__} {fault}"
        for control, fault in faults
    ]


class Inspector:
    def __init__(self):
        self.faults, self.kinds = set(), set()

    def inspect(self, window, where):
        """Each page of the window's inner tabs too."""
        self.kinds.add(type(window))
        window.activateWindow()
        QApplication.processEvents()
        self.faults |= {f"{where}: {fault}" for fault in faults_of(window)}
        for tabs in window.findChildren(QTabWidget):
            if tabs.isVisible() and not isinstance(tabs, Tabs):
                for index in [*range(1, tabs.count()), 0]:
                    tabs.setCurrentIndex(index)
                    QApplication.processEvents()
                    self.faults |= {f"{where}: {fault}" for fault in faults_of(window)}

    def inspect_and_cancel(self, dialog):
        self.inspect(dialog, dialog.windowTitle())
        dialog.reject()


def dialog_classes(base=QDialog):
    """Those of the program that nothing else is built on."""
    own = {each for each in base.__subclasses__() if each.__module__.startswith("abrviewer.")}
    return {leaf for each in own for leaf in dialog_classes(each) or {each}}


def two_visits_and_two_examiners():
    tone = {"subject": "S", "stimulus": "tone", "frequency_hz": 4000.0}
    traces = [
        ear(2 * visit + side, level_db, ear=name, visit=f"visit {visit + 1}", **tone)
        for visit in range(2)
        for side, name in enumerate(("right", "left"))
        for level_db in (80, 60)
    ]
    project = project_of([*traces, ear(7, visit="visit 1", **tone)])
    for position in range(len(project.traces)):
        mark(project, "Examiner A", position, {Wave.V: placed(5.6 + position / 10)})
        mark(project, "Examiner B", position, {Wave.V: placed(6.2 + position / 9)})
    return project


def test_the_first_page_and_every_workspace(user):
    inspector, window = Inspector(), user.window
    inspector.inspect(window, "Welcome")
    user.open(two_visits_and_two_examiners())
    window.banner.offer("A notice", "Take it up", print)
    for title in map(window.tabs.tabText, range(window.tabs.count())):
        user.tab(title)
        inspector.inspect(window, title)
    space = user.tab("Analyses")
    for row in range(space.analyses.count()):
        space.analyses.setCurrentRow(row)
        user.settle()
        inspector.inspect(window, "Analyses")
    user.tab("Agreement").statistics.setCurrentIndex(1)
    user.settle()
    inspector.inspect(window, "Agreement")
    user.menu("close")
    inspector.inspect(window, "Welcome with a recent project")
    assert sorted(inspector.faults) == []


def test_every_dialog(user, monkeypatch):
    inspector, project = Inspector(), two_visits_and_two_examiners()
    look, window = inspector.inspect_and_cancel, user.window
    user.open(project)
    user.menu("remove", "Remove")
    for name in _OPENING_A_DIALOG:
        user.menu(name, look)
    user.replies.append(look)
    window.attempt(lambda: export_report(user.session, ""))

    def look_at_layout_too(dialog):
        user.replies.append(look)
        dialog.edit_layout.click()
        look(dialog)

    user.menu("import_files", look_at_layout_too, paths=[[write_wide(user.folder / "new.csv", [ear(9)])]])
    mark(project, "Examiner A", 0, {Wave.V: placed(5.0)})
    Store.create(user.folder / "copy.h5", project).close()
    user.menu("merge", look, paths=[[user.folder / "copy.h5"]])

    def show_and_look(dialog):
        dialog.setModal(False)  # or `user` would answer it
        dialog.show()
        inspector.inspect(dialog, type(dialog).__name__)
        dialog.hide()

    show_and_look(JobDialog(window, "Working"))
    show_and_look(TableFormatDialog(window, "Export"))
    for prompt in (QInputDialog, QMessageBox):
        monkeypatch.setattr(prompt, "exec", show_and_look)
    prompts.ask_text(window, "Who?", [])
    prompts.ask_text(window, "Which?", ["This", "That"])
    prompts.ask(window, "Go on?", "Yes")
    assert sorted(inspector.faults) == []
    assert dialog_classes() - inspector.kinds == set()


def test_a_nameless_control_and_a_trap_are_found(application):
    window = holding(column(QLineEdit(), QPlainTextEdit(accessibleName="Trap"), line("Named")))
    window.show()
    faults = " ".join(faults_of(window))
    window.close()
    assert "QLineEdit “” in QWidget has no name" in faults
    assert "“Named” in QWidget is not reached by Key_Tab from QPlainTextEdit" in faults


def test_arrows_on_the_tabs_beside_the_waveform_change_tab_and_move_no_mark(user):
    user.open(project_of([ear()]))
    before = user.review
    user.space.side.tabBar().setFocus()
    user.press("Right")
    assert (user.space.side.currentIndex(), user.review) == (1, before)
