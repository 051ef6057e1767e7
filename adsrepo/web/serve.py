"""The function `serve`, which runs the atlas as a web application."""

import ipaddress
import signal
import socket
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

from adsrepo import limits
from adsrepo.catalogue.browsing import catalogues
from adsrepo.errors import AdsrepoError, InputError, excerpt
from adsrepo.files import PathLike
from adsrepo.naming import option
from adsrepo.runtime import progress
from adsrepo.web import routes
from adsrepo.web.guards import AllowedHosts
from adsrepo.web.shown import ShownDesigns

_REFRESH_SECONDS = 30
"""How often a read-only atlas looks for changes in the catalogue."""
_SHUTDOWN_SECONDS = 2
"""How long a stopping server waits for the requests that it is answering."""
_MAX_PORT = 65535


def serve(
    *,
    port: int = 8000,
    host: str = "127.0.0.1",
    allow_host: str | Sequence[str] | None = None,
    read_only: bool = False,
    on_ready: Callable[[str], None] | None = None,
    db: PathLike | None = None,
) -> None:
    """Serve the atlas until Ctrl-C.

    Stopping ends each running job with its best result, which is stored in the catalogue. The atlas works
    in new processes, so a script must call this under `if __name__ == "__main__":`.

    Args:
        port: The port to listen on. 0 picks a free port.
        host: The address to listen on. The atlas has no accounts and no TLS, so anyone who can reach this
            address can use it.
        allow_host: One or more further host names to answer to, such as the name that a proxy passes on.
        read_only: Whether to store nothing and start no job. The atlas then works on a private copy of the
            catalogue, which it renews within 30 s of a change.
        on_ready: A function that is called with the atlas's URL once the server is listening.
        db: The catalogue's file. By default it is the user's catalogue.

    Raises:
        InputError: If the server cannot listen on this host and port.
    """
    read_only = limits.switch(read_only, "read_only")
    if isinstance(allow_host, str):
        allow_host = [allow_host]

    with ExitStack() as stack, suppress(KeyboardInterrupt):
        listener = stack.enter_context(_listen(host, port))
        address, bound_port = listener.getsockname()[:2]
        is_loopback = ipaddress.ip_address(address).is_loopback
        if not is_loopback and not read_only:
            progress.note(
                f"Warning: whoever can reach {host} can start jobs and add sets to your catalogue; "
                f"{option('read_only', True)} prevents both."
            )

        catalogue_path = (
            stack.enter_context(_private_copy(db)) if read_only else catalogues.prepare_catalogue(db)
        )
        shown_designs = ShownDesigns(stack.enter_context(_scratch_folder()))
        atlas = stack.enter_context(closing(routes.Atlas(catalogue_path, read_only, shown_designs)))
        hosts = AllowedHosts.for_server([host, *(allow_host or ())], is_loopback=is_loopback)
        server = _make_server(routes.create_app(atlas, hosts))

        if threading.current_thread() is threading.main_thread():
            # Uvicorn raises SIGTERM again as it ends, and the default handler would skip the cleaning up.
            previous_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, previous_handler)
        if on_ready:
            on_ready(_url_of(address, bound_port))
        server.run([listener])


def _listen(host: str, port: int) -> socket.socket:
    """Return a socket that listens on this host and port."""
    port = limits.whole_number(port, option("port"), 0, _MAX_PORT)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        # Python repeats the address in brackets after the cause.
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise InputError(
            f"cannot listen on {excerpt(host)}, port {port}: {cause}; {option('port', 0)} picks a free port"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url_of(address: str, port: int) -> str:
    """Return the URL at which a browser on this machine finds a server that listens on this IP address."""
    if ":" in address:
        address = f"[{address}]"
    elif ipaddress.ip_address(address).is_unspecified:
        address = "127.0.0.1"
    return f"http://{address}:{port}/"


def _make_server(app: ASGIApp) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        lifespan="off",
        ws="none",
        log_level="warning",
        server_header=False,
        proxy_headers=False,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    return uvicorn.Server(config)


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="adsrepo-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)


@contextmanager
def _private_copy(db: PathLike | None) -> Iterator[Path]:
    """Yield the path of a copy of the catalogue, which a thread keeps up to date."""
    with _scratch_folder() as folder:
        mirror = catalogues.CatalogueCopy(db, folder)
        stopped = threading.Event()

        def refresh_until_stopped() -> None:
            while not stopped.wait(_REFRESH_SECONDS):
                try:
                    mirror.refresh()
                except AdsrepoError as error:
                    progress.note(f"Still serving the catalogue as it was: {error}")

        threading.Thread(target=refresh_until_stopped, daemon=True).start()
        try:
            yield mirror.path
        finally:
            stopped.set()
