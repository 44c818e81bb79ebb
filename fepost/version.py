"""The version of the installed package."""

from functools import cache


@cache
def version() -> str:
    from importlib import metadata

    try:
        return metadata.version("fepost")
    except metadata.PackageNotFoundError:  # a checkout that is only on the path
        return "0+unknown"
