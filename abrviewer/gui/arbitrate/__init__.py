"""The Arbitrate workspace."""
