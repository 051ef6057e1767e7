"""The command line: options in, tables or JSON out."""

from adsrepo.cli.app import main

__all__ = ["main"]
