"""Which copy changed a value, where neither recorded the edit: format version 1 kept only a log."""

from enum import Enum, auto

from abrviewer.model.project import Project
from abrviewer.model.revisions import Key, Kind

# A word that the log's entry for such an edit always held.
_LOGGED_AS = {
    Kind.PROTOCOL: "protocol",
    Kind.FIT_MODE: "protocol",
    Kind.OPTION: "options",
    Kind.NORM: "normative",
}


class Editor(Enum):
    OURS = auto()
    THEIRS = auto()
    UNKNOWN = auto()
    NEITHER = auto()


class _OwnLog:
    """The entries that the other copy lacks."""

    def __init__(self, project: Project, other: Project) -> None:
        shared = {entry.id for entry in other.log}
        entries = [entry for entry in project.log if entry.id not in shared]
        self.times_us = {entry.time_us for entry in entries}
        self._actions = " ".join({entry.action.lower() for entry in entries})
        self._is_empty = not entries

    def may_have_changed(self, kind: Kind) -> bool:
        return _LOGGED_AS[kind] in self._actions if kind in _LOGGED_AS else not self._is_empty


class Evidence:
    """To be gathered before the logs are united. Times serve only to recognise an edit, never to rank it."""

    def __init__(self, project: Project, other: Project, their_times_us: dict[str, int]) -> None:
        self._project, self._their_times_us = project, their_times_us
        self._ours, self._theirs = _OwnLog(project, other), _OwnLog(other, project)

    def theirs_may_have_changed(self, key: Key) -> bool:
        if key.kind is Kind.FIELD:
            return self._their_times_us[key.item] in self._theirs.times_us
        return self._theirs.may_have_changed(key.kind)

    def editor(self, key: Key) -> Editor:
        theirs = self.theirs_may_have_changed(key)
        if key.kind is Kind.FIELD:
            our_time_us = self._project.trace_with_id(key.item).fields_time_us
            ours = our_time_us in self._ours.times_us
            if not (ours or theirs):  # an edit may have come with the trace when the copy was made
                ours, theirs = our_time_us > 0, self._their_times_us[key.item] > 0
            if not (ours or theirs):
                return Editor.NEITHER
        else:
            ours = self._ours.may_have_changed(key.kind)
        if ours == theirs:
            return Editor.UNKNOWN
        return Editor.OURS if ours else Editor.THEIRS
