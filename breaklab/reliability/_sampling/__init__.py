"""Pf from draws: crude, weighted, or level by level."""
