"""From results to tables, sentences and saved files."""
