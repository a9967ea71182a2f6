# The charged pion mass, which puts the two-pion threshold where e+e- data have it.
# Keys that are left out take their values from `physical`.
format: 1

pion:
  mass: 139.57 MeV

# To draw a measurement over the prediction, name its file:
#
# data:
#   BaBar:
#     file: babar.csv           # columns x, y, error; relative to this config
#     observable: cross_section
#     channel: 2pi
#     x_unit: GeV
#     y_unit: nb
#     x_max: 0.4 GeV            # the range of the chi^2
