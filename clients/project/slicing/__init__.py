"""Keeps only what a driver's entry points reach, so that the rest of its files need not build."""
