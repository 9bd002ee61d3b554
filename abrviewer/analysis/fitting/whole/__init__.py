"""One model for the whole waveform: a Gaussian per wave, on a floor that follows the valleys."""
