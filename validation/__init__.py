"""Checks of libmmc against independent solvers, its paper and its peers."""
