"""The ABR model of Rønne et al. (2012): 500 nerve fibres convolved with a unitary response."""
