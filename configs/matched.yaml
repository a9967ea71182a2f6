# The contact terms c1 and c2 fixed by the first two Taylor moments, in place of the rho-pole estimate.
# These moments are those of the full R, omega and phi included, but the theory takes them as isovector.
# So they are too large for that, and must not be multiplied by 10/9 with `normalisation: light-connected`.
# Keys that are left out take their values from `physical`.
format: 1

pion:
  mass: 139.57 MeV              # the moments come from data, whose threshold is that of charged pions

contact:
  match:                        # integrals of the Particle Data Group's 2020 table of R above 0.3 GeV; errors assumed
    Pi1: 0.0996(10) GeV^-2
    Pi2: -0.207(5) GeV^-4
    mass: 139.57 MeV            # where they hold; it stays put when pion.mass is scanned
