"""ParaView's sources, readers and filters."""
