"""Sequences of a driver's calls, the rules that they are held to, and the shrinking of those that fail."""
