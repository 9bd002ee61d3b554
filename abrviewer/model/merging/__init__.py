"""The parts of a merge. `abrviewer.model.merging.merge` puts them together."""
