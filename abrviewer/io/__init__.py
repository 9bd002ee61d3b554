"""The project file, a reader per format, and exports. No Qt."""
