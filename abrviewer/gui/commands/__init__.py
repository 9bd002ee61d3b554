"""What the menus do: ask through a dialog, then act on the project."""

from functools import partial

from abrviewer.gui.commands import combining, correcting, examiners, exporting, learning, study
from abrviewer.gui.desk import Desk
from abrviewer.gui.documents import Documents
from abrviewer.gui.workspace import Commands


def project_commands(documents: Documents, desk: Desk) -> Commands:
    """Those that need an open project, and work in any workspace."""
    commands: Commands = {
        "close": documents.close,
        "save": documents.save,
        "save_as": documents.save_as,
        "undo": desk.undo,
        "redo": desk.redo,
        "examiner": desk.ask_examiner,
        "merge": partial(examiners.merge_copies, documents),
    }
    on_traces = {
        "fit": lambda desk: desk.fitter.start(),
        "history": examiners.show_history,
        "copy": examiners.make_copy,
        "import_marks": lambda _: examiners.import_marks(documents),
        "export_tables": exporting.export_tables,
        "export_figures": exporting.export_figures,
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
        "import_subjects": study.import_subjects,
        "import_dpoae": study.import_dpoae,
    }
    return commands | {name: partial(call, desk) for name, call in on_traces.items() if desk.project.traces}
