"""An opened config, and the names of its results."""
