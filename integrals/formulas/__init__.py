"""What all methods share: the relations between the integrals, their poles, series and variables."""
