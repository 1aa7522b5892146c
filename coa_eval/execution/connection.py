"""Reaching a Dask scheduler, and making sure that its machines run what this one runs."""

import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from coa_eval import version
from coa_eval.errors import CoaEvalError
from coa_eval.notes import Mention, drop
from coa_eval.wording import quoted

_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\da-fA-F:.]+\]):(\d{1,5})")
_TLS_SETTINGS = ("ca-file", "client.cert")
RUN_LOCALLY = ("Or ", drop("scheduler"), " to run on this machine.")


class ClusterError(CoaEvalError):
    """The cluster cannot do the work. No ledger is at fault."""


def mismatch_error(address: str, difference: str) -> ClusterError:
    return ClusterError(
        f"The Dask cluster at {address} runs another version: {difference}.",
        "Install the same coa-eval[cluster], Dask and Python on the scheduler and on every worker, "
        "then restart them.",
    )


def connect(address: str, timeout: float) -> Any:
    """A Dask client. It never starts a cluster of its own, and never becomes the process's default."""
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError as error:
        raise ClusterError(
            (Mention("scheduler"), " needs Dask, which is not installed."),
            'Install it with: pip install "coa-eval[cluster]"',
        ) from error
    parts = _ADDRESS.fullmatch(address)
    if not parts or not 0 < int(parts[1]) < 2**16:
        raise ClusterError(
            f"{quoted(address)} is not the address of a Dask scheduler.",
            "Write it as tcp://HOST:PORT or tls://HOST:PORT, as `dask scheduler` prints it.",
        )
    if address.startswith("tls://"):
        _require_certificates(address)
    client = None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", VersionMismatchWarning)
            client = Client(address, timeout=timeout, set_as_default=False, direct_to_workers=False)
        versions: Any = client.get_versions(packages=["coa_eval"])
    except (OSError, RuntimeError, ValueError) as error:
        if client:
            client.close()
        checks = (
            "Check the address, that the scheduler is running, and that both sides use the same TLS settings "
            "or none. "
        )
        raise ClusterError(
            f"Cannot reach a Dask scheduler at {address}: {_root_cause(error)}.", (checks, *RUN_LOCALLY)
        ) from error
    if difference := next(_differences(versions), None):
        client.close()
        raise mismatch_error(address, difference)
    return client


def _require_certificates(address: str) -> None:
    import dask

    for setting in _TLS_SETTINGS:
        if not dask.config.get(f"distributed.comm.tls.{setting}", None):
            variable = "DASK_DISTRIBUTED__COMM__TLS__" + setting.upper().replace(".", "__").replace("-", "_")
            raise ClusterError(
                f"{address} needs certificates.",
                f"Set {variable} to the path of the PEM file, or set "
                f"distributed.comm.tls.{setting} in Dask's configuration.",
            )


def _root_cause(error: BaseException) -> str:
    while error.__cause__:
        error = error.__cause__
    text = str(error)
    return "the connection was refused" if "refused" in text.casefold() else text.rstrip(".") or "no answer"


def _differences(versions: Mapping[str, Any]) -> Iterator[str]:
    # Dask reports the version that was installed, which in a checkout can lag behind the source. So like is
    # compared with like here, and each run checks the source itself.
    ours = _essentials(versions["client"]["packages"])
    ours["coa-eval"] = ours["coa-eval"] or version.__version__
    machines = {"the scheduler": versions["scheduler"]}
    machines |= {f"the worker at {address}": found for address, found in versions["workers"].items()}
    for machine, found in machines.items():
        if not found:  # a worker that left while it was being asked
            continue
        for name, theirs in _essentials(found["packages"]).items():
            if theirs != ours[name]:
                has = f"{name} {theirs}" if theirs else f"no {name}"
                yield f"{machine} has {has}, and this machine has {ours[name]}"


def _essentials(packages: Mapping[str, str | None]) -> dict[str, str | None]:
    return {
        "coa-eval": packages.get("coa_eval"),
        "Dask": packages.get("distributed"),
        "Python": ".".join(str(packages.get("python")).split(".")[:2]),
    }
