"""Required constraints, kept on the trail."""
