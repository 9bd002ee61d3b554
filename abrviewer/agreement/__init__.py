"""Comparing sources: disputes, the consensus, and statistics of agreement."""
