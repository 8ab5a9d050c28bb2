"""The engine as a long-lived process, which answers the client."""
