"""The numbers that follow from marks and fits."""
