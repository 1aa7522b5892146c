"""Running the service: its socket, its workers, and who may come in."""

import contextlib
import errno
import os
import secrets
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterator
from urllib.parse import quote, urlsplit

import uvicorn

from coa_eval.errors import CoaEvalError
from coa_eval.notes import Mention
from coa_eval.service.store import Store, users
from coa_eval.service.web.app import create_app
from coa_eval.service.web.guard import is_loopback
from coa_eval.service.web.site import Site
from coa_eval.service.work.attempt import WorkSettings
from coa_eval.service.work.pool import Pool

_SHORTEST_TOKEN = 16


def serve(
    store: Store,
    settings: WorkSettings,
    *,
    host: str,
    port: int,
    public_url: str | None,
    max_upload: int,
    workers: int,
    announce: Callable[[str], None],
) -> None:
    """Serve until interrupted. `announce` gets the link to open, once connections are accepted."""
    origin = _origin(public_url) if public_url else None
    token = _token() if is_loopback(host) and not origin else None
    if token is None and all(key.revoked for key in users.all_keys(store)):
        raise CoaEvalError(
            "A service that other machines can reach needs users, and this database has none.",
            (
                "Add one with `coa-eval users add NAME` (and the same ",
                Mention("database"),
                "), then start again.",
            ),
        )
    with _listen(host, port) as listener, _until_stopped():
        port = listener.getsockname()[1]
        # Browsers share cookies between the ports of a host, so each service names its own.
        site = Site(
            store=store, token=token, public_url=origin, max_upload=max_upload, cookie=f"coa_eval_{port}"
        )
        # No access log: the start-up link holds the token.
        config = uvicorn.Config(
            create_app(site),
            log_level="warning",
            access_log=False,
            server_header=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=5,
        )
        shown = (
            socket.gethostname() if host in ("0.0.0.0", "::", "") else f"[{host}]" if ":" in host else host
        )
        with Pool(store, settings, workers):
            announce((origin or f"http://{shown}:{port}") + (f"/?token={quote(token)}" if token else "/"))
            uvicorn.Server(config).run([listener])


def work(store: Store, settings: WorkSettings, workers: int) -> None:
    """Run workers alone, until interrupted."""
    with _until_stopped(), Pool(store, settings, workers):
        while True:
            time.sleep(1)


@contextlib.contextmanager
def _until_stopped() -> Iterator[None]:
    """Make a request to terminate unwind as Ctrl-C does, and let both end the block quietly."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with contextlib.suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _token() -> str:
    token = os.environ.get("COA_EVAL_TOKEN") or secrets.token_hex(24)
    if len(token) < _SHORTEST_TOKEN:
        raise CoaEvalError(f"COA_EVAL_TOKEN must have at least {_SHORTEST_TOKEN} characters.")
    return token


def _origin(url: str) -> str:
    """The address as a browser writes it in an Origin header."""
    with contextlib.suppress(ValueError):
        parts = urlsplit(url)
        usual = {"http": 80, "https": 443}.get(parts.scheme)
        if usual and parts.hostname and parts.path in ("", "/") and not parts.query and not parts.username:
            place = parts.netloc.lower()
            return f"{parts.scheme}://{place.rpartition(':')[0] if parts.port == usual else place}"
    raise CoaEvalError(
        (Mention("public_url"), " must be a site's address without a path, such as https://coa.example.com")
    )


def _listen(host: str, port: int) -> socket.socket:
    # asyncio turns off Nagle's delay, 40 ms for each answer, only on a socket that names its protocol.
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    if sys.platform == "win32":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
        listener.listen(1024)
    except (OSError, TypeError) as error:
        listener.close()
        cause = f"Cannot listen on {host}, port {port}: {error}."
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            cause = f"Port {port} is in use, perhaps by an earlier `coa-eval serve`."
        raise CoaEvalError(
            cause, ("Choose another ", Mention("port"), " or ", Mention("host"), ".")
        ) from error
    return listener
