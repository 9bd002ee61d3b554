"""The audiogram's symbols for the ears, which the page's figures share, and the key to them."""

from collections.abc import Sequence

from abrviewer.analysis.figure import Layer, Symbol
from abrviewer.analysis.subject.cells import UNCONFIRMED, UNCONFIRMED_KEY
from abrviewer.analysis.subject.changes import visit_name
from abrviewer.analysis.subject.page import SubjectPage

_KEYS = {Symbol.CIRCLE: "○ right", Symbol.CROSS: "× left", Symbol.SQUARE: "□ both ears, or side not known"}


def symbol_of(ear: str) -> Symbol:
    return {"right": Symbol.CIRCLE, "left": Symbol.CROSS}.get(ear, Symbol.SQUARE)


def key_to(layers: Sequence[Layer], other: SubjectPage | None) -> list[str]:
    """Sentences, for the signs that these layers use."""
    used = {layer.symbol for layer in layers}
    ears = ", ".join(words for symbol, words in _KEYS.items() if symbol in used)
    sentences = [f"{ears}."] if ears else []
    if any(UNCONFIRMED in text for layer in layers for text in layer.texts or ()):
        sentences.append(UNCONFIRMED_KEY)
    if other and any(layer.faint for layer in layers):
        sentences.append(f"Small and pale: {visit_name(other)}.")
    return sentences
