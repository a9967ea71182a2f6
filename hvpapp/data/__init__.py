"""Measured tables: reading them, and comparing them with the prediction."""
