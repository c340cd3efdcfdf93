"""K = AᵀCA and M = NᵀμN: rows that depend on geometry alone, and weights that depend on the design."""
