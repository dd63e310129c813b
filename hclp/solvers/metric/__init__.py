"""Distances over the reals, by cases and then by linear or quadratic programs."""
