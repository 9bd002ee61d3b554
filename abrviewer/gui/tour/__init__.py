"""The example study's welcome: a short tour, and no cover over any workspace."""
