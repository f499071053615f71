"""A utility's pipes and breaks, once cleaned. Builds on `_model`."""
