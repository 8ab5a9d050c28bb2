"""The sources, readers and filters, each a thin subclass of the base."""
