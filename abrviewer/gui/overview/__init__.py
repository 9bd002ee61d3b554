"""The Overview workspace: a contact sheet of small waveforms, to be accepted a page at a time."""
