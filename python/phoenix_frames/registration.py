import atexit
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import PhoenixFramesError, error_of
from .front import write_jar
from .shipping import node_commands, ship, worker_archive
from .worker import Launch

if TYPE_CHECKING:
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

_HADOOP = "spark.hadoop."

_jars: "weakref.WeakKeyDictionary[SparkContext, Path]" = weakref.WeakKeyDictionary()


def register(spark: "SparkSession", conf: Mapping[str, str] | None = None) -> None:
    """Makes `format("phoenix")` work in this session.

    `conf` holds HBase's, Phoenix's and Hadoop's settings, such as `hbase.zookeeper.quorum` or `fs.s3a.endpoint`.
    It is laid over the session's `spark.hadoop.*` settings as they are now.
    """
    from .source import PhoenixDataSource

    if ".connect." in type(spark).__module__:
        message = "phoenix_frames needs a classic Spark session. Spark Connect is not supported."
        raise PhoenixFramesError(error_of("UnsupportedError", message))
    configured = spark.conf.get("spark.phoenix.node", None)
    node = Launch((configured or "node",), portable=False).find_node()
    context = spark.sparkContext
    if context not in _jars:
        scratch = Path(tempfile.mkdtemp(prefix="phoenix-frames-"))
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        ship(context, scratch, worker_archive(scratch, node))
        _jars[context] = write_jar(context._jvm, scratch / "phoenix-frames-source.jar")
    session: Any = spark._jsparkSession
    session.sessionState().resourceLoader().addJar(str(_jars[context]))

    hadoop = {key.removeprefix(_HADOOP): value for key, value in spark.conf.getAll.items() if key.startswith(_HADOOP)}
    settings = {"launch": Launch(node_commands(configured, node), portable=False), "conf": {**hadoop, **(conf or {})}}
    spark.conf.set("spark.sql.python.filterPushdown.enabled", "true")
    spark.dataSource.register(type("Phoenix", (PhoenixDataSource,), settings))
