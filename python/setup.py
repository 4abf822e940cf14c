"""Puts the Node worker into the wheel, so that the installed package needs nothing of the clone."""

import runpy
import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

HERE = Path(__file__).resolve().parent
NPM_PACKAGE = HERE.parent


class BuildWithWorker(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        node = shutil.which("node")
        if node is None:
            raise SystemExit("phoenix-frames needs Node 20 or later on the PATH. Install it, and run pip again.")
        if not (NPM_PACKAGE / "package.json").exists():
            raise SystemExit("Install this folder from where it lies: in a clone, or in node_modules/phoenix-frames.")
        # A clone has the sources; the npm package comes built.
        builder = NPM_PACKAGE / "scripts/build.js"
        if builder.exists() and subprocess.run([node, str(builder)]).returncode != 0:
            raise SystemExit(f"`npm run build` failed in {NPM_PACKAGE}. Put that right, and run pip again.")
        if not self.editable_mode:
            write = runpy.run_path(str(HERE / "phoenix_frames/archive.py"))["write_worker_archive"]
            write(Path(self.build_lib) / "phoenix_frames/worker.zip", NPM_PACKAGE, node)


setup(cmdclass={"build_py": BuildWithWorker})
