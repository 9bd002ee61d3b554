"""The Subject workspace: one visit of one person on one page."""
