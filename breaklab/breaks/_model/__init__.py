"""The law of a pipe's breaks, its likelihood, and its fitting."""
