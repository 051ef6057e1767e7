"""`serve`: the atlas as a web application."""

import ipaddress
import signal
import socket
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import uvicorn

from adsrepo import limits
from adsrepo.catalogue.browsing import catalogues
from adsrepo.errors import AdsrepoError, InputError, excerpt
from adsrepo.files import PathLike
from adsrepo.limits import switch
from adsrepo.runtime import progress
from adsrepo.web import guards, routes
from adsrepo.web.shown import ShownDesigns

_REFRESH_SECONDS = 30


def _listening(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, limits.whole_number(port, "--port", 0, 65535)), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise InputError(
            f"cannot listen on {excerpt(host)}, port {port}: {cause}; --port 0 picks a free port"
        ) from None


@contextmanager
def _mirrored(db: PathLike | None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="adsrepo-", ignore_cleanup_errors=True) as folder:
        mirror, ended = catalogues.Mirror(db, Path(folder)), threading.Event()

        def follow() -> None:
            while not ended.wait(_REFRESH_SECONDS):
                try:
                    mirror.refresh()
                except AdsrepoError as error:
                    progress.note(f"Still serving the catalogue as it was: {error}")

        threading.Thread(target=follow, daemon=True).start()
        try:
            yield mirror.path
        finally:
            ended.set()


def serve(
    *,
    port: int = 8000,
    host: str = "127.0.0.1",
    allow_host: str | Sequence[str] | None = None,
    read_only: bool = False,
    on_ready: Callable[[str], None] | None = None,
    db: PathLike | None = None,
) -> None:
    """Serve the atlas until Ctrl-C. `on_ready` is called with its address once it listens.

    Stopping ends each running job with its best result, which is stored in the catalogue.
    It works in new processes, so a script calls this under `if __name__ == "__main__":`.
    """
    read_only = switch(read_only, "read_only")
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        listener = stack.enter_context(_listening(host, port))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address, port = listener.getsockname()[:2]
        is_loopback = ipaddress.ip_address(address).is_loopback
        if not is_loopback and not read_only:
            progress.note(
                f"Warning: whoever can reach {host} can start jobs and add sets to your catalogue; "
                "--read-only prevents both."
            )
        path = stack.enter_context(_mirrored(db)) if read_only else catalogues.made_ready(db)
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="adsrepo-", ignore_cleanup_errors=True)
        )
        atlas = stack.enter_context(closing(routes.Atlas(path, read_only, ShownDesigns(Path(scratch)))))
        names = [host, *([allow_host] if isinstance(allow_host, str) else allow_host or ())]
        app = routes.application(atlas, guards.Hosts.of(names, is_loopback=is_loopback))
        config = uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_level="warning",
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        if threading.current_thread() is threading.main_thread():
            # Uvicorn raises the signal again as it ends, and the default would skip the cleaning up.
            stack.callback(
                signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler)
            )
        shown = (
            "127.0.0.1" if ipaddress.ip_address(address).is_unspecified and ":" not in address else address
        )
        if on_ready:
            on_ready(f"http://{f'[{shown}]' if ':' in shown else shown}:{port}/")
        uvicorn.Server(config).run([listener])
