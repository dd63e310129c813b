"""Preferences, which choose among the valuations that tie on every strength level."""
