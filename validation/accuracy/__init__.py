"""Achieved against requested error, on random models."""
