"""From YAML text or a dict to a model and the list of results to compute."""
