"""``grainbem serve``, which the client starts."""

SETTINGS = {"hidden": True}


def command() -> None:
    """Answer JSON requests on standard input, until it closes."""
    from grainbem.cli.serving.server import serve

    serve()
