"""The import dialog and the layout editor."""
