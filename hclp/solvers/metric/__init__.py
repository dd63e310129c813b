"""Optimisers for the comparators that measure how far a constraint is from holding."""
