"""The window. Rules and numbers live in the other packages; this one shows them and collects edits."""
