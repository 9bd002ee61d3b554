"""The Analyses workspace: groups, growth, correlations and spectra."""
