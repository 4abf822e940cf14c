"""Starts Spark for a Node program, or says what is missing."""

import importlib.util
import os
import shlex
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import PhoenixFramesError, error_of
from .shipping import ship, worker_archive

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_OLDEST_SPARK = (4, 1)


def start_spark(conf: dict[str, str], node: str, scratch: Path) -> "SparkSession":
    _check_installation()
    from pyspark.sql import SparkSession

    os.environ["PYSPARK_PYTHON"] = conf.get("spark.pyspark.python") or os.environ.get("PYSPARK_PYTHON") or "python3"
    if conf["spark.master"].startswith("local-cluster"):
        _prepare_local_cluster(scratch)
    # Settings may hold secrets, and any user of the machine can read a command line.
    properties = scratch / "spark.properties"
    properties.write_text("".join(f"{_escape(key)}={_escape(value)}\n" for key, value in conf.items()))
    arguments = shlex.join(["--properties-file", str(properties), "--load-spark-defaults"])
    os.environ["PYSPARK_SUBMIT_ARGS"] = f"{arguments} {os.environ.get('PYSPARK_SUBMIT_ARGS', 'pyspark-shell')}"
    with ThreadPoolExecutor() as pool:
        worker = pool.submit(worker_archive, scratch, node)
        spark = SparkSession.builder.getOrCreate()
        properties.unlink()
        _unset(spark, conf.get("spark.phoenix.withheld", "").split(","))
        ship(spark.sparkContext, scratch, worker.result())
    return spark


def _unset(spark: "SparkSession", patterns: list[str]) -> None:
    """Takes away the site's SQL settings that would give answers other than the local engine's."""
    for key in spark.conf.getAll:
        if any(fnmatchcase(key, pattern) for pattern in patterns):
            spark._jsparkSession.sessionState().conf().unsetConf(key)


def _check_installation() -> None:
    install = (
        f"Run `{sys.executable} -m pip install 'pyspark[sql]>=4.1'`, or set PYSPARK_PYTHON to a Python that has it."
    )
    for module, name in [("pyspark", "PySpark"), ("pyarrow", "PyArrow"), ("pandas", "pandas")]:
        if importlib.util.find_spec(module) is None:
            raise _missing(f"This master needs {name}, which {sys.executable} does not have. {install}")
    from pyspark import __version__ as version

    if tuple(int(part) for part in version.split(".")[:2]) < _OLDEST_SPARK:
        raise _missing(f"PySpark {version} is too old. {install}")
    home = os.environ.get("JAVA_HOME")
    if shutil.which(os.path.join(home, "bin", "java") if home else "java") is None:
        where = f"in JAVA_HOME ({home})" if home else "on the PATH"
        raise _missing(f"This master needs Java, and there is none {where}. Install a JDK, 17 or later.")


def _missing(message: str) -> PhoenixFramesError:
    return PhoenixFramesError(error_of("ConfigurationError", message))


def _prepare_local_cluster(scratch: Path) -> None:
    """Its workers leave their files in SPARK_HOME/work, so they get a home that goes away with the driver."""
    from pyspark.find_spark_home import _find_spark_home

    home = scratch / "spark"
    home.mkdir()
    for entry in Path(_find_spark_home()).iterdir():
        if entry.name != "work":
            (home / entry.name).symlink_to(entry)
    os.environ["SPARK_HOME"] = str(home)
    os.environ.setdefault("SPARK_SCALA_VERSION", "2.13")
    os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")


def _escape(text: str) -> str:
    """Text for a Java properties file."""
    units = memoryview(text.encode("utf-16", "surrogatepass")).cast("H")[1:]
    return "".join(chr(unit) if unit < 128 and chr(unit).isalnum() else f"\\u{unit:04x}" for unit in units)
