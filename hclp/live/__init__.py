"""Live hierarchies: a goal's derivations, kept with their best valuations while constraints come and go."""
