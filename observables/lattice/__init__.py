"""From a lattice correlator to the continuum, on plain arrays and gvars."""
