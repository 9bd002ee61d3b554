"""The columns that end a table, and say which sitting and which recording a row is about."""

from abrviewer.io.export.table import VISIT, Cells
from abrviewer.model.trace import Trace

RECORDING = {
    "trace_id": "The recording's id, the same in every copy of the study. Imported marks follow it.",
    "file": "The name of the file that the trace was imported from.",
}
PROVENANCE = VISIT | RECORDING


def provenance(trace: Trace) -> Cells:
    return trace.fields.visit, trace.id, trace.file
