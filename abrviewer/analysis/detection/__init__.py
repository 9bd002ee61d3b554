"""Whether each trace holds a response: a step of its own, before any wave is named."""
