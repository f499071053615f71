"""Each topic's pictures and cards, made with `_kit`."""
