"""Design exploration for truss and frame structures."""
