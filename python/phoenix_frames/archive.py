"""Packs the Node worker. The build of the wheel uses this file too, so it needs nothing but Python."""

import json
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path

LISTER = "dist/engine/spark/ship/list-worker.js"


def write_archive(path: Path, files: Mapping[str, str], texts: Mapping[str, str] | None = None) -> Path:
    """For each name in the archive, `files` gives its source, or `texts` its content."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        for name, source in files.items():
            archive.write(source, name)
        for name, text in (texts or {}).items():
            archive.writestr(name, text)
    return path


def write_worker_archive(path: Path, npm_package: Path, node: str) -> Path:
    listing = subprocess.run([node, str(npm_package / LISTER)], capture_output=True, text=True, timeout=600)
    if listing.returncode != 0:
        raise RuntimeError(f"Could not pack the Node worker from {npm_package}: {listing.stderr.strip()}")
    return write_archive(path, json.loads(listing.stdout))
