"""Ranking pipes and forecasting their breaks. Builds on `_model` and `_records`."""
