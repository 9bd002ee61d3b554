"""One visit of one subject as plain data, which the window shows and the report prints."""
