// Between a grid's cells and text.
