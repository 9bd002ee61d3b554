"""Tables of samples in any layout."""
