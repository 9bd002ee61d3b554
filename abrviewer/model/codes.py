"""The codes under which subjects and traces appear in an anonymous export.

Each is a digest keyed with the study's random id. Every copy of the study holds that id and no export does,
so the codes never change, and nobody can test a guess at a name without the project file.
"""

import hmac
import unicodedata

from abrviewer.model.project import Project
from abrviewer.model.settings import Fact

KEPT_CODE = "anonymous_code"  # in the table of subjects: the code that a subject had before being renamed
_DIGITS = 14  # hexadecimal; two of a million traces share a code in one study of 100,000


def code_of(project: Project, letter: str, text: str) -> str:
    """`letter` leads the code, and says what kind of thing it stands for."""
    message = unicodedata.normalize("NFC", f"{letter} {text}").encode(errors="surrogatepass")
    return letter + hmac.new(project.study_id.encode(), message, "sha256").hexdigest()[:_DIGITS]


def subject_codes(project: Project) -> dict[str, str]:
    kept = {fact.subject: fact.value for fact in project.settings.facts if fact.name == KEPT_CODE}
    taken, codes = set(kept.values()), {}
    for subject in project.by_subject:
        code = code_of(project, "P", subject)
        while code in taken:  # a renamed subject once had this name
            code = code_of(project, "P", code)
        codes[subject] = kept.get(subject, code)
    return codes


def facts_keeping_code(project: Project, old: str, new: str) -> tuple[Fact, ...]:
    """The table of subjects from which to rename `old`, so that its code moves with its other facts.

    If `new` is a subject already, the two become one, under the code of `new`.
    """
    facts = tuple(fact for fact in project.settings.facts if (fact.subject, fact.name) != (old, KEPT_CODE))
    if old not in project.by_subject or (new != old and new in project.by_subject):
        return facts
    return (*facts, Fact(old, "", KEPT_CODE, subject_codes(project)[old]))
