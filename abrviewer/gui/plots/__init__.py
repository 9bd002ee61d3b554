"""Plots and plot items that several workspaces use."""
