"""Maps of measured points, each with an orientation."""
