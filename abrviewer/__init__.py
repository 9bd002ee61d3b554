"""Review, fit and compare auditory brainstem responses and electrocochleograms."""

__version__ = "0.2.0"
