"""Reports: one description of a document, which is written as HTML here and as PDF by the window."""
