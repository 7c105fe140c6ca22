"""Compiles a test's own Cython file, so that the product needs no hooks for what Python cannot call."""

import importlib.util
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

SOURCES = Path(__file__).parents[2] / "src"


def compiled(source, folder):
    cpp, library = folder / f"{source.stem}.cpp", folder / f"{source.stem}.so"
    directives = "cdivision=True,wraparound=False"
    cython = [sys.executable, "-m", "cython", "-3", "--cplus", "-X", directives, "-I", SOURCES, "-o", cpp, source]
    subprocess.run(cython, check=True)
    flags = ["-std=c++17", "-O1", "-w", "-shared", "-fPIC", "-I", SOURCES, "-I", sysconfig.get_path("include")]
    flags += ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []
    subprocess.run([*os.environ.get("CXX", "c++").split(), *flags, "-o", library, cpp], check=True)
    spec = importlib.util.spec_from_file_location(source.stem, library)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
