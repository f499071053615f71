"""FORM and SORM, and the searches for the points that they start from."""
