"""Optimisers for one independent part of a hierarchy. Each turns a `Problem` into an `Optimum`."""
