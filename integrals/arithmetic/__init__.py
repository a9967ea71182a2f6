"""Tools that know nothing of the integrals: exact points, balls, series, quadrature and decimal text."""
