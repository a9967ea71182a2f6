"""Each observable as a rule of nodes and weights, for any R(s), Π̂(−Q²) or G(x₀)."""
