"""The parts of a merge. `abrviewer.model.merge` puts them together."""
