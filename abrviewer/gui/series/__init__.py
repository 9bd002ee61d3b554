"""One ear's levels together: the waterfall of Subject and Arbitrate, and the commands on a series."""
