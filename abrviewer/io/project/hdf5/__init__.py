"""Where each part of a project lies in its HDF5 file. docs/project-file.md describes the same layout."""

from abrviewer.io.project.hdf5.layout import FORMAT_VERSION, SIGNATURE
from abrviewer.io.project.hdf5.reading import Damaged, read_project, read_revision
from abrviewer.io.project.hdf5.writing import write_project

__all__ = ["FORMAT_VERSION", "SIGNATURE", "Damaged", "read_project", "read_revision", "write_project"]
