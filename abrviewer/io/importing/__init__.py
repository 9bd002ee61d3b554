"""From parsed files to the traces of a project."""
