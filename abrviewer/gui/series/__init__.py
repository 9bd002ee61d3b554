"""The Series workspace: one ear's levels together."""
