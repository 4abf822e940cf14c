"""Apache Phoenix tables for PySpark, live or from HBase snapshots, with no Phoenix jars."""

from .errors import PhoenixFramesError
from .registration import register

__all__ = ["PhoenixFramesError", "register"]
