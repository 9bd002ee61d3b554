"""A report on paper: as PDF, or to a printer."""
