"""One module a command. Each defines ``command``, and imports heavy packages inside it."""
