"""Signal processing, proposals, fits and measures. No Qt and no files."""
