"""The life of an edit: it is drafted, checked and applied, and its inverse undoes it."""
