"""Grids of cells to tables, and what their columns mean."""
