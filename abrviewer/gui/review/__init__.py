"""The Review workspace: one trace at a time, with its marks, fits and bounds."""
