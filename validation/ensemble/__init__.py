"""Ensembles, and the comparison of MultiModeCode's files with the original."""
