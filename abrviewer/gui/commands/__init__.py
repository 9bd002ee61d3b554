"""What the menus do: ask through a dialog, then act on the project."""

from functools import partial

from abrviewer.gui.commands import combining, correcting, examiners, exporting, learning, reporting, study
from abrviewer.gui.common.workspace import Commands
from abrviewer.gui.session.review_session import ReviewSession
from abrviewer.gui.shell.documents import Documents


def project_commands(documents: Documents, session: ReviewSession) -> Commands:
    """Those that need an open project, and work in any workspace."""
    commands: Commands = {
        "close": documents.close,
        "save": documents.save,
        "save_as": documents.save_as,
        "undo": session.history.undo,
        "redo": session.history.redo,
        "examiner": session.sign_in.ask,
        "merge": partial(examiners.merge_copies, documents),
    }
    on_traces = {
        "fit": lambda session: session.fitter.start(),
        "other_landmark": lambda session: session.cursor.point_at_other_landmark(),
        "history": examiners.show_history,
        "copy": examiners.make_copy,
        "import_marks": lambda _: examiners.import_marks(documents),
        "export_tables": exporting.export_tables,
        "export_figures": exporting.export_figures,
        "report": reporting.write_report,
        "print": reporting.print_report,
        "learn": learning.learn,
        "save_lessons": learning.save,
        "load_lessons": learning.load,
        "forget_lessons": learning.forget,
        "protocol": study.edit_protocol,
        "options": study.edit_options,
        "fields": correcting.edit_fields,
        "fields_table": correcting.edit_table_of_fields,
        "import_fields": correcting.import_fields,
        "invert": correcting.invert,
        "remove": correcting.remove_traces,
        "restore": correcting.restore_traces,
        "rename_examiner": correcting.rename_examiner,
        "rename_subject": correcting.rename_subject,
        "add_repeats": combining.add_repeats,
        "add_all_repeats": combining.add_all_repeats,
        "polarities": combining.combine_polarities,
        "take_apart": combining.take_apart,
        "norms": study.edit_norms,
        "hearing_corrections": study.edit_hearing_corrections,
        "import_subjects": study.import_subjects,
        "import_dpoae": study.import_dpoae,
    }
    return commands | {
        name: partial(call, session) for name, call in on_traces.items() if session.project.traces
    }
