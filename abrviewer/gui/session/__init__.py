"""An open project as one examiner works on it, whichever workspace is shown."""
