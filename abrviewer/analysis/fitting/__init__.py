"""Fitting a sum of Gaussians to each complex."""
