"""Review, fit and compare auditory brainstem responses and electrocochleograms."""

__version__ = "0.1.0"
