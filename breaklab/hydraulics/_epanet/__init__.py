"""EPANET: its library, its solver, and its .inp files."""
