"""Writing a model as a SAF workbook, and a design back into the workbook that its model came from."""
