"""Typed limit states: text to `tokens`, then by the `parser` to a `tree`. Never to Python."""
