"""Chiral perturbation theory order by order: the amplitude, the form factor and the four-pion cut."""
