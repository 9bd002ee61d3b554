"""From a raw trace to the waveform that every later step reads."""
