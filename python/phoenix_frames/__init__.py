"""Apache Phoenix tables for PySpark."""
