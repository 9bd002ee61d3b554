"""Giving a project the values that a merge, or someone's choice in a conflict, has settled on."""

import json
from collections.abc import Mapping

from msgspec.structs import replace

from abrviewer.model import parts
from abrviewer.model.examiner_names import is_name_free
from abrviewer.model.project import Project
from abrviewer.model.revisions import (
    Key,
    Kind,
    digest,
)
from abrviewer.model.trace import Trace


def put_values(project: Project, values: Mapping[Key, str]) -> list[str]:
    """Returns what could not be done."""
    traces: dict[str, Trace] = {}
    settings, refusals = {}, []
    for key, value in values.items():
        if key.kind is Kind.FIELD:
            trace = traces.get(key.item) or project.trace_with_id(key.item)
            traces[key.item] = replace(trace, fields=parts.with_field(trace.fields, key.part, value))
        elif key.kind is Kind.DECISION:
            _put_decision(project, key, value)
        elif key.kind is Kind.EXAMINER:
            old, new = project.spelled(key.item), json.loads(value)
            if is_name_free(project, new, old):
                project.rename(old, new)
            else:
                refusals.append(f"{old} keeps that name after all, since another examiner is called {new}.")
        else:
            settings[key] = value
    if traces:
        project.replace_traces(list(traces.values()))
    if settings:
        project.configure(
            parts.settings_from(parts.settings_values(project.settings) | settings, project.settings)
        )
    return refusals


def _put_decision(project: Project, key: Key, value: str) -> None:
    """The decision with the latest time stands, so one that is to stand against the clock is stated again."""
    decision = parts.decision_from(key, value)
    standing = project.standing_decisions[decision.key]
    if parts.decision_value(standing) != value:
        project.decide([replace(decision, time_us=standing.time_us + 1, edit=digest(value, standing.edit))])
