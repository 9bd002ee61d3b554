"""The public Python interface. Each function does what the command of the same name does.

Only the names in `__all__` are kept stable from release to release.
"""

from abrviewer.api.fitting import fit
from abrviewer.api.importing import IncompleteImport, import_fields, import_files, import_marks, merge
from abrviewer.api.reporting import agreement, export, report, table
from abrviewer.api.simulating import simulate_recovery, simulate_ronne, simulate_verhulst
from abrviewer.model.errors import AbrError

__all__ = [
    "AbrError",
    "IncompleteImport",
    "agreement",
    "export",
    "fit",
    "import_fields",
    "import_files",
    "import_marks",
    "merge",
    "report",
    "simulate_recovery",
    "simulate_ronne",
    "simulate_verhulst",
    "table",
]
