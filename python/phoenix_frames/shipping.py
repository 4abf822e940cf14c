"""Sends this package and the Node worker to the executors, which need only Python and Node."""

from pathlib import Path
from typing import TYPE_CHECKING

from .archive import LISTER, write_archive, write_worker_archive
from .errors import PhoenixFramesError, error_of
from .worker import ARCHIVE

if TYPE_CHECKING:
    from pyspark import SparkContext

_PACKAGE = Path(__file__).resolve().parent


def worker_archive(scratch: Path, node: str) -> Path:
    """The archive that the wheel carries, or else a new one of the npm package around this file."""
    carried = _PACKAGE / "worker.zip"
    if carried.exists():
        return carried
    npm_package = _PACKAGE.parents[1]
    if not (npm_package / LISTER).exists():
        message = f"The Node worker is not built. Run `npm run build` in {npm_package}."
        raise PhoenixFramesError(error_of("ConfigurationError", message))
    return write_worker_archive(scratch / "worker.zip", npm_package, node)


def ship(context: "SparkContext", scratch: Path, worker: Path) -> None:
    """Executors fetch the files as they start, so `scratch` must last as long as the context."""
    sources = {f"{_PACKAGE.name}/{path.name}": str(path) for path in _PACKAGE.glob("*.py")}
    context.addPyFile(str(write_archive(scratch / "phoenix-frames-python.zip", sources)))
    add_archive(context, worker, ARCHIVE)


def add_archive(context: "SparkContext", path: Path, folder: str) -> None:
    context.addArchive(f"{path.as_uri()}#{folder}")


def node_commands(configured: str | None, drivers: str) -> tuple[str, ...]:
    """An executor with no Node on its PATH may still have it where the driver does."""
    return (configured,) if configured else ("node", drivers)
