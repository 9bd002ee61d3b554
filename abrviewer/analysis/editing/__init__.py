"""What an examiner's gestures do to a review."""
