"""All that follows from one config, or from a scan of it."""
