"""The command `serve`, which runs the atlas for a browser."""

import json
from typing import Annotated

import adsrepo
from adsrepo.cli import options


def serve(
    port: Annotated[int, options.option("PORT", "0 picks a free one.", "--port", show_default=True)] = 8000,
    host: Annotated[str, options.option("ADDRESS", "Where to listen.", show_default=True)] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, options.option("NAME", "Also answer to this name; repeatable.")
    ] = None,
    read_only: Annotated[bool, options.switch("--read-only", "Write nothing, and start no job.")] = False,
    as_json: options.Json = False,
    db: options.Db = None,
) -> None:
    """Browse the catalogue and design arrays in a browser. Ctrl-C stops it.

    Example: adsrepo serve --port 8000
    """

    def announce(address: str) -> None:
        line = json.dumps({"url": address}) if as_json else f"The atlas is at {address}"
        print(line, flush=True)

    adsrepo.serve(port=port, host=host, allow_host=allow_host, read_only=read_only, on_ready=announce, db=db)
