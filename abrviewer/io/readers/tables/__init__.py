"""Tables of samples in any layout. Reading one goes one way, and `reader.py` takes the steps in turn.

Bytes become cells in `io/cells/`. Cells give a layout in `inference/`, unless the user gave one.
Cells and layout give traces in `traces/`, which puts their samples to `readers/plausibility.py`.
No step goes back: a doubt raises `NotUnderstood`, and no second layout is tried.
"""
