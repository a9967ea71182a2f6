"""Fit inputs of the model to measured tables."""
