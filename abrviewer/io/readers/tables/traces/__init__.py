"""From cells and a layout to traces, with a file for each orientation. No layout is guessed here."""
