"""What an import made of each file, in words: what was used, as what, and what was left out."""

from collections import defaultdict
from collections.abc import Sequence

from abrviewer.io.readers.parsed_file import ParsedFile
from abrviewer.model.errors import FileError

_FILES_NAMED = 3


def account_of(parsed: ParsedFile) -> list[str]:
    used = "; ".join(parsed.used) or f"its traces, in the format {parsed.format}"
    lines = [f"Used {used}."]
    if parsed.left_out:
        lines.append(f"Left out {'; '.join(parsed.left_out)}.")
    return lines


def account_of_all(files: Sequence[ParsedFile], passed_over: Sequence[FileError]) -> list[str]:
    """Files of which the same is to be said share a line, so that the odd one stands out."""
    names: dict[str, list[str]] = defaultdict(list)
    for parsed in files:
        for line in account_of(parsed):
            names[line].append(parsed.path.name)
    lines = [f"{_listed(alike)}: {line}" for line, alike in names.items()]
    return lines + [f"{each.path.name}: passed over, since {each.cause}" for each in passed_over]


def brief_account(files: Sequence[ParsedFile], unread: Sequence[FileError]) -> str:
    """Only what is missing from the project, for a user who has just seen the whole account."""
    partly = [parsed for parsed in files if parsed.left_out]
    sentences = []
    if len(partly) == 1:
        sentences.append(f"Left out of {partly[0].path.name}: {'; '.join(partly[0].left_out)}.")
    elif partly:
        sentences.append(f"Parts were left out of {_listed([parsed.path.name for parsed in partly])}.")
    if unread:
        sentences.append(f"Not imported: {_listed([each.path.name for each in unread])}.")
    return " ".join(sentences)


def _listed(names: list[str]) -> str:
    if len(names) <= _FILES_NAMED:
        return ", ".join(names)
    return f"{', '.join(names[: _FILES_NAMED - 1])} and {len(names) - _FILES_NAMED + 1:,} more files"
