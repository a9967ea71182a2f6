"""From the ensembles of a config to their measured, corrected windows."""
