"""The layout editor, in which the user describes a table and the names of files."""
