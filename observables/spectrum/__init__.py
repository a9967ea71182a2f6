"""R at all energies as a sum of pieces: orders, measured tables, listed points, resonances and quarks."""
