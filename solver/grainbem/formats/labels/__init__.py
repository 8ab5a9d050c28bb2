"""Bare arrays of labels, as image analysis leaves them."""
