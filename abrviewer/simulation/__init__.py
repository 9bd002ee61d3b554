"""Simulated recordings: the example study, parameter recovery and two models of the auditory pathway."""
