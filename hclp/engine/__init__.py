"""The Prolog engine: terms, the trail, the clause compiler, the machine and the database."""
