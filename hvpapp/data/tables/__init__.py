"""From a sheet to a measurement: what each column is, its units and its covariance."""
