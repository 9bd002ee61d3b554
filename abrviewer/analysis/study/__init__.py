"""The named analyses of the Study workspace. Each turns a request into plots with their tables."""
