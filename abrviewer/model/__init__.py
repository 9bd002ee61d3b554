"""Traces, protocols, reviews, the project and the edits on it. No Qt and no files."""
