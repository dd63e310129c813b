"""Optimisers for parts whose variables have finite domains."""
