"""One reader per format. `dispatch` chooses among them by content."""
