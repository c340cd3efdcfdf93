"""Sparse and dense factorisations. Vectors are rows: r vectors of length n have shape (r, n)."""
