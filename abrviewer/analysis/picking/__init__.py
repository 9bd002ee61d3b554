"""Proposing marks: which bump is which wave, and how sure that is."""
