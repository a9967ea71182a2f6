"""From a config to results, curves, comparisons and fits, each computed once."""
