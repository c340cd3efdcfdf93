"""A design as changes to the export that its model was read from."""
