"""The public face of live hierarchies."""
