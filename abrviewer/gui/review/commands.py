"""Commands that carry one trace's corrections further."""

from msgspec.structs import replace

from abrviewer.analysis.editing import marking
from abrviewer.analysis.fitting.freezing import frozen_protocol
from abrviewer.gui.common import prompts
from abrviewer.gui.session.editor import Editor
from abrviewer.io.protocols import write_protocol
from abrviewer.model.edits import SetSettings
from abrviewer.model.errors import EditRefused


def reset_bounds(editor: Editor) -> None:
    editor.edit("Reset the bounds", lambda old: replace(marking.set_mode(old, old.mode), baseline_uv=None))


def apply_bounds(editor: Editor) -> None:
    session = editor.session
    others = [position for position in session.cursor.selection if position != session.cursor.position]
    if not others:
        raise EditRefused("First select the other traces in the list, with Ctrl or Shift and a click.")
    session.sign_in.require()
    session.jobs.finish_fits()
    model = session.reviews.annotation(session.cursor.position)
    editor.edit(f"Apply bounds to {len(others)} traces", lambda old: marking.copy_bounds(old, model), others)
    session.events.hinted.emit(
        f"{len(others)} more traces now have this fit mode, and the bounds and windows that you corrected."
    )


def save_bounds(editor: Editor) -> None:
    session, shown = editor.session, editor.shown()
    settings = session.project.settings
    protocol = frozen_protocol("unnamed", settings, shown.annotation, shown.result)
    path = prompts.save_path(
        session.window, "Save the bounds as a protocol", "my-bounds", {".toml": "Protocol"}
    )
    if path is None:
        return
    protocol = replace(protocol, name=path.stem).stating_all()
    if settings.library.get(protocol.name, protocol) != protocol:  # others' reviews may rest on it
        raise EditRefused(
            f"The project already has another protocol called “{protocol.name}”. Choose a new name."
        )
    write_protocol(protocol, path)
    session.history.do(
        f"Save the protocol {protocol.name}",
        [SetSettings(library=settings.library | {protocol.name: protocol})],
    )
    session.events.hinted.emit(f"“{protocol.name}” is now a fit mode, and a choice under Study > Protocol.")
