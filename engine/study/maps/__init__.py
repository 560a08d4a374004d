"""Maps of quantities and of classes, laid on the grid, with their gaps reported."""
