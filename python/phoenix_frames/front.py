"""Compiles DefaultSource.java with the compiler inside Spark, so that it always fits the Spark that runs it."""

import zipfile
from pathlib import Path
from typing import Any


def write_jar(jvm: Any, path: Path) -> Path:
    compiler = jvm.org.codehaus.janino.SimpleCompiler()
    compiler.cook(Path(__file__).with_name("DefaultSource.java").read_text())
    with zipfile.ZipFile(path, "w") as jar:
        for name, code in compiler.getBytecodes().items():
            jar.writestr(f"{name.replace('.', '/')}.class", code)
    return path
