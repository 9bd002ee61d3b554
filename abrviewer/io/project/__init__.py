"""The project file, and what keeps it safe: a lock, a journal and the previous save."""
