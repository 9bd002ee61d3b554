"""Which of a MAT-file's other variables belong to a matrix of traces."""

from collections.abc import Callable
from itertools import takewhile

from abrviewer.io.readers.matlab.variables import Variable

Indices = tuple[int, ...]


class Scope:
    """What can be seen from the variable `traces`, where `rivals` name the others that could hold traces."""

    def __init__(self, variables: list[Variable], traces: str, rivals: list[str]) -> None:
        self._structs = traces.split(".")[:-1]
        self._traces = traces
        self._elements: dict[str, dict[Indices, Variable]] = {}
        self._lengths: dict[tuple[str, Indices], int] = {}  # of each array of cells or structs
        for variable in variables:
            name, indices = variable.name, variable.indices
            self._elements.setdefault(name, {})[indices] = variable
            for depth, index in enumerate(indices):
                self._lengths[name, indices[:depth]] = max(index + 1, self._length(name, indices[:depth]))
        # `right.level` describes `right.abr`, and says nothing of `left.abr`.
        closed = tuple(
            ".".join(name.split(".")[: self.nearness(name) + 1]) + "." for name in rivals if name != traces
        )
        self._names = [name for name in self._elements if not name.startswith(closed)]

    def nearness(self, name: str) -> int:
        """How many structs the variable shares with the traces."""
        pairs = zip(self._structs, name.split(".")[:-1], strict=False)
        return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))

    def nearest(self, is_wanted: Callable[[str], object]) -> list[str]:
        """Of the names that are wanted, those which lie closest to the traces."""
        names = [name for name in self._names if is_wanted(name)]
        closest = max(map(self.nearness, names), default=0)
        return [name for name in names if self.nearness(name) == closest]

    def element(self, name: str, matrix: Variable) -> Variable | None:
        """The element of `name` that is in step with the matrix, or that all the matrices share."""
        indices = matrix.indices
        for depth in range(len(indices) + 1):
            above = indices[:depth]
            if above in self._elements[name]:
                return self._elements[name][above]
            if self._length(name, above) != self._length(self._traces, above):
                break
        return None

    def texts(self, name: str, matrix: Variable, rows: int) -> list[str] | None:
        """What `name` says of each row of the matrix, if that is beyond doubt."""
        element = self.element(name, matrix)
        if element is None:
            if self._length(name, matrix.indices) != rows:
                return None
            cells = [_texts(self._elements[name].get((*matrix.indices, row)), 1) for row in range(rows)]
            return [cell[0] for cell in cells] if all(cells) else None
        depth = len(element.indices)
        matrices = self._length(self._traces, matrix.indices[:depth])
        texts = _texts(element, max(rows, matrices))
        if len(texts) == 1:
            return texts * rows
        if len(texts) == rows and rows != matrices:
            return texts
        if texts and len(texts) == matrices and rows != matrices:
            return [texts[matrix.indices[depth]]] * rows
        return None

    def _length(self, name: str, indices: Indices) -> int:
        return self._lengths.get((name, indices), 0)


def _texts(variable: Variable | None, most: int) -> list[str]:
    if variable and variable.text is not None:
        return [variable.text]
    if (
        variable
        and variable.numbers is not None
        and variable.numbers.ndim <= 1
        and variable.numbers.size <= most
    ):
        return [repr(float(number)).removesuffix(".0") for number in variable.numbers.ravel()]
    return []
