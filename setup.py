"""The settings that pyproject.toml cannot hold."""

from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithFirmwareSource(build_py):
    """The debugger shows the stub ROM's source, and new projects start from its drivers."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            self.copy_tree("firmware_stubs", str(Path(self.build_lib, "getc/board/rom/source")))


setup(cffi_modules=["build_native.py:ffibuilder"], cmdclass={"build_py": BuildWithFirmwareSource})
