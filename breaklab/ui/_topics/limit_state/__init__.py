"""The limit-state workbench: its `form` and `examples`, and the parts of its `report`."""
