"""Tables that speak of traces without holding any: marks, fields, subjects and norms."""
