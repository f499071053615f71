"""The network workbench: its form, examples, iterations, pictures and Monte Carlo."""
