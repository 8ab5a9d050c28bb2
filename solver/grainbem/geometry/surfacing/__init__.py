"""From a grid of labels to smooth, conforming grain surfaces."""
