"""The theory's functions, on a grid and at single points."""
