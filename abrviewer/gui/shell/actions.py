"""The one table of actions. Menus, keys, the list of keys and the manual are all made from it."""

from typing import NamedTuple


class Action(NamedTuple):
    name: str
    text: str
    keys: tuple[str, ...] = ()
    tip: str = ""
    checkable: bool = False


def _action(name: str, text: str, keys: str = "", tip: str = "", checkable: bool = False) -> Action:
    return Action(name, text, tuple(keys.split()), tip, checkable)


# None is a separator. An action is enabled where the window or the visible workspace handles its name.
MENUS: dict[str, tuple[Action | None, ...]] = {
    "&File": (
        _action("open", "&Open project…", "Ctrl+O"),
        _action("example", "Open the &example study", "", "A simulated study to try everything on"),
        _action("close", "&Close project", "Ctrl+W"),
        None,
        _action("import_files", "&Import files…", "Ctrl+I", "Add recordings to the project"),
        _action("import_folder", "Import a &folder…", "Ctrl+Shift+I"),
        _action("simulate", "Si&mulate…", "", "Add simulated traces with known answers"),
        None,
        _action("save", "&Save", "Ctrl+S"),
        _action("save_as", "Save &as…", "Ctrl+Shift+S"),
        None,
        _action("export_tables", "Export &tables…", "Ctrl+E"),
        _action("export_figure", "Export this &plot…", "Ctrl+Shift+E"),
        _action("export_figures", "Export plots of the &whole study…"),
        None,
        _action("report", "Write a &report…", "Ctrl+Shift+O", "A page for this subject, or for each"),
        _action("print", "Pri&nt…", "Ctrl+P"),
        None,
        _action("quit", "&Quit", "Ctrl+Q"),
    ),
    "&Edit": (
        _action("undo", "&Undo", "Ctrl+Z"),
        _action("redo", "&Redo", "Ctrl+Shift+Z Ctrl+Y"),
        _action(
            "history", "&History…", "Ctrl+Shift+H", "Your earlier versions of this trace, and the study's log"
        ),
        None,
        _action("search", "&Search the traces", "Ctrl+F"),
        _action("fields", "Edit the &fields of the selected traces…", "Ctrl+D"),
        _action(
            "fields_table", "Edit the tab&le of fields…", "Ctrl+Shift+D", "Many traces, as in a spreadsheet"
        ),
        _action("invert", "&Turn the selected traces over", "V", "For a recording that is upside down"),
        _action("remove", "Remo&ve the selected traces", "", "They can be brought back, with their marks"),
        _action("restore", "Brin&g back removed traces…"),
        None,
        _action("add_repeats", "A&dd the selected repeats…", "Ctrl+R", "One quieter trace in their place"),
        _action(
            "add_all_repeats", "Add the repeats of &every level…", "Ctrl+Shift+R", "In a series or the study"
        ),
        _action("polarities", "Su&m and difference of polarities…", "", "To see the cochlear microphonic"),
        _action("take_apart", "Ta&ke the combined traces apart", "", "Their parents count again"),
        None,
        _action("apply_bounds", "&Apply these bounds to the selected traces"),
        _action("save_bounds", "Save these bounds as a &protocol…"),
        _action("reset_bounds", "Reset &bounds, windows and baseline", "R"),
    ),
    "&Mark": (
        _action("accept", "&Accept and go on", "Return Enter", "Confirm the marks and go to the next to do"),
        _action(
            "accept_all",
            "Subject: accept every level of this ear",
            "Ctrl+Return Ctrl+Enter",
            "Confirm the marks of every level of this ear, repeats included",
        ),
        _action("previous", "&Previous", "Up"),
        _action("next", "&Next", "Down"),
        _action("higher_level", "Subject: go to the level above", "Shift+Up"),
        _action("lower_level", "Subject: go to the level below", "Shift+Down"),
        None,
        _action("other_landmark", "Switch between the wave's pea&k and trough", "P"),
        _action("earlier", "Move the mark to the &earlier candidate", "Left"),
        _action("later", "Move the mark to the &later candidate", "Right"),
        _action("sample_earlier", "Move the mark one sample earlier", "Shift+Left"),
        _action("sample_later", "Move the mark one sample later", "Shift+Right"),
        _action(
            "absent", "Call the wave a&bsent", "Del Backspace", "With a trough selected, removes the trough"
        ),
        _action("unscorable", "Call the wave &unscorable", "Shift+Del Shift+Backspace"),
        None,
        _action("propose", "P&ropose again", "I", "Replace this trace's marks with the program's proposal"),
        _action(
            "learn", "Propose the others again from &my marks…", "Shift+I", "Traces that you worked on stay"
        ),
        _action("shared_sp", "Propose the &SP that the ear's conditions share", "S"),
        _action("mode", "Choose the &fit mode", "M"),
        _action("bounds", "T&ype the wave's bounds", "L"),
        _action("note", "&Write a note or reason", "W"),
        None,
        _action(
            "carry", "&Carry the wave to lower levels", "U", "Marks that you confirmed stay where they are"
        ),
        _action("threshold", "&Threshold here", "T", "This is the lowest level with a response"),
        _action("no_response", "No response at any level", "Shift+T"),
        _action("all_respond", "All levels respond", "Ctrl+T"),
        None,
        _action(
            "all_absent",
            "Overview: call every wave absent",
            "Shift+X",
            "The selected traces have no response",
        ),
        _action(
            "exclude",
            "Overview: e&xclude, or include again",
            "X",
            "Leave the selected traces out of the study, or bring them back",
        ),
        _action("open_in_review", "Overview: &open the trace in Review", "Shift+Return Shift+Enter"),
        None,
        _action("take_0", "Arbitrate: take mark A", "A"),
        _action("take_1", "Arbitrate: take mark B", "B"),
        _action("take_2", "Arbitrate: take mark C", "C"),
    ),
    "&View": (
        _action("tab_0", "&Review", "Ctrl+1"),
        _action("tab_1", "O&verview", "Ctrl+2"),
        _action("tab_2", "&Subject", "Ctrl+3"),
        _action("tab_3", "&Arbitrate", "Ctrl+4"),
        _action("tab_4", "A&greement", "Ctrl+5"),
        _action("tab_5", "Anal&yses", "Ctrl+6"),
        None,
        _action("previous_series", "Previous series or page", "PgUp"),
        _action("next_series", "Next series or page", "PgDown"),
        _action("previous_subject", "Previous subject or visit", "Ctrl+Up"),
        _action("next_subject", "Next subject or visit", "Ctrl+Down"),
        _action("other_ear", "Go to the other ear", "E"),
        _action("doubtful_first", "List the &doubtful first, or by subject", "D"),
        None,
        _action("normalise", "&Normalise, or use one scale for all", "N"),
        _action("enlarge", "&Enlarge", "+ ="),
        _action("shrink", "S&hrink", "-"),
        _action("reset_zoom", "Reset the &zoom", "Home"),
        _action(
            "overlay", "&Overlay the next comparison", "O", "Other conditions, or other high-pass cut-offs"
        ),
        None,
        _action("theme_system", "Colours as the system's", checkable=True),
        _action("theme_light", "&Light colours", checkable=True),
        _action("theme_dark", "&Dark colours", checkable=True),
    ),
    "&Study": (
        _action("protocol", "&Protocol, filter, delay and polarity…", "Ctrl+Shift+P"),
        _action("options", "&Options for examiners…"),
        _action("fit", "&Fit the remaining traces"),
        None,
        _action(
            "save_lessons", "Sa&ve what my marks teach…", "", "For the proposals of the lab's next study"
        ),
        _action("load_lessons", "&Learn from a saved file…"),
        _action("forget_lessons", "For&get what was learned…"),
        None,
        _action("examiner", "Change &examiner…"),
        _action("rename_examiner", "Rename an e&xaminer…"),
        _action("copy", "Make a &copy for an examiner…"),
        _action("merge", "&Merge copies…"),
        _action("import_marks", "Import ma&rks as an examiner…"),
        None,
        _action("rename_subject", "Rename a su&bject…"),
        _action(
            "import_fields", "Import a &table of fields…", "", "Set the fields of many traces from a file"
        ),
        _action("import_subjects", "Import a table of &subjects…"),
        _action("import_dpoae", "Import &DPOAE growth functions…"),
        _action("norms", "&Normative ranges…"),
        _action("hearing_corrections", "Corrections from n&HL to estimated HL…"),
    ),
    "&Help": (
        _action("keys", "List of &keys", "? F1"),
        _action("tour", "&Tour of the example study", "F2", "Start the tour, or go to its next step"),
        _action("about", "&About abrviewer"),
    ),
}
ACTIONS = {action.name: action for menu in MENUS.values() for action in menu if action}
_OTHER_KEYS = (
    ("0, 1–6", "Select SP, or wave I to VI"),
    ("Shift+digit", "Select that wave's trough"),
    ("Double-click", "Place the selected mark there"),
    ("Shift+drag", "Drag a mark without snapping"),
    ("Space, Shift+Space", "Review's list: open or close a branch, select its traces"),
    ("Arrows, Space, Ctrl+A", "Overview: go to a trace, select it, select the page"),
    ("Shift+arrows", "Overview: extend the selection"),
    ("Ctrl+Left, Ctrl+Right", "Overview: move the mark to the earlier or later candidate"),
    ("Esc", "Abandon a drag, or stop typing"),
)


def key_name(key: str) -> str:
    return key.replace("Return", "Enter")


def plain_text(action: Action) -> str:
    return action.text.replace("&", "").rstrip("…")


def key_names(action: Action) -> str:
    return " or ".join(dict.fromkeys(map(key_name, action.keys)))


def key_list() -> list[tuple[str, str]]:
    """Marking comes first, since it is what the keys are for."""
    titles = sorted(MENUS, key=lambda title: title != "&Mark")
    keyed = (action for title in titles for action in MENUS[title] if action and action.keys)
    return [*_OTHER_KEYS, *((key_names(action), plain_text(action)) for action in keyed)]
