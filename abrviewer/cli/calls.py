"""The commands that do more than call `api`: they expand patterns, or put its answer into words."""

import json
from collections.abc import Callable
from typing import Any

from abrviewer import api
from abrviewer.cli.agreement import agreement_in_words
from abrviewer.cli.patterns import expand, expand_all
from abrviewer.cli.printing import print_warning
from abrviewer.model.progress import Progress


def import_files(project: str, paths: list[str], **options: Any) -> str:
    """A pattern that matches nothing does not stop the others, any more than a missing file does."""
    found, unmatched = expand(paths)
    try:
        summary = api.import_files(project, found, **options)
    except api.IncompleteImport as error:
        raise api.IncompleteImport([*unmatched, *error.errors], error.summary) from error
    if unmatched:
        raise api.IncompleteImport(unmatched, summary)
    return summary


def merge(project: str, others: list[str], progress: Progress) -> str:
    return api.merge(project, expand_all(others), progress=progress)


def agreement(project: str, as_json: bool, **options: Any) -> str:
    tables = api.agreement(project, **options)
    return json.dumps(tables, allow_nan=False) if as_json else agreement_in_words(tables)


def export(**options: Any) -> None:
    if warning := api.export(**options):
        print_warning(warning)


def simulate(call: Callable[..., dict[str, Any]], as_json: bool, **options: object) -> str:
    outcome = call(**options)
    return json.dumps(outcome, allow_nan=False) if as_json else str(outcome["summary"])
