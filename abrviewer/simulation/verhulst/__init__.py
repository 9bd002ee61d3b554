"""The ABR model of Verhulst et al. (2015), as used in Verhulst et al. (2016)."""
