"""Compiles each package's _native.pyx into one extension.

MASKAREA_SANITIZE, such as `address,undefined` or `thread`, adds those sanitizers and bounds checks.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SANITIZERS = os.environ.get("MASKAREA_SANITIZE")
CHECKED = bool(SANITIZERS)
STABLE_ABI = os.environ.get("MASKAREA_STABLE_ABI") == "1"  # one wheel for every Python from 3.11 on
JOBS = os.cpu_count() or 1
SHARED = "maskarea.base._cython"  # Cython's own support code, which every extension would otherwise hold a copy of
SANITIZE = [f"-fsanitize={SANITIZERS}", "-fno-sanitize-recover=all"] if CHECKED else []
# No fused multiply-add: rounded vertices must be the same on every CPU.
FLAGS = ["-std=c++17", "-ffp-contract=off", *(["-O1", "-g", "-D_GLIBCXX_ASSERTIONS"] if CHECKED else ["-O3", "-g0"])]
OPTIONS = {"include_dirs": ["src"], "extra_compile_args": FLAGS + SANITIZE, "extra_link_args": SANITIZE}
if STABLE_ABI:
    OPTIONS |= {"py_limited_api": True, "define_macros": [("Py_LIMITED_API", "0x030B0000")]}
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "initializedcheck": CHECKED,
    "cdivision": True,
    "auto_pickle": False,
}
REPORT_SECONDS = 10


def tell(line: str) -> None:
    """pip hides what a build prints, so the line also goes straight to the terminal, if there is one."""
    print(line, file=sys.stderr, flush=True)
    if not sys.stderr.isatty():
        with suppress(OSError), Path("/dev/tty").open("w") as terminal:
            print(f"\r  {line}\033[K", file=terminal)


class CythonBuild(build_ext):
    """Runs Cython only when compiling, so that metadata is quick and an sdist holds no generated C++."""

    def initialize_options(self) -> None:
        super().initialize_options()
        self.parallel = JOBS
        self.compiled: list[str] = []

    def run(self) -> None:
        if self.editable_mode:
            # pip offers a new temporary folder each time, which would compile every module again.
            self.build_lib = "build/editable-checked" if CHECKED else "build/editable"
        with self.reporting():
            self.translate()
            super().run()

    def translate(self) -> None:
        translated = cythonize(
            self.extensions,
            build_dir="build/checked" if CHECKED else "build/cython",
            include_path=["src"],
            nthreads=JOBS,
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SHARED,
            cache=os.environ.get("CYTHON_CACHE_DIR"),
        )
        by_name = {cpp.name: cpp for cpp in translated}
        for module in self.extensions:
            cpp = by_name[module.name]
            module.sources, module.depends, module.include_dirs = cpp.sources, cpp.depends, cpp.include_dirs

    def build_extension(self, ext: Extension) -> None:
        super().build_extension(ext)
        self.compiled.append(ext.name)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        start, done = time.monotonic(), threading.Event()

        def report() -> None:
            while not done.wait(REPORT_SECONDS):
                seconds = time.monotonic() - start
                tell(f"Compiling maskarea: {len(self.compiled)} of {len(self.extensions)} parts done, {seconds:.0f} s")

        threading.Thread(target=report, daemon=True).start()
        try:
            yield
        finally:
            done.set()


def extension(source: Path) -> Extension:
    name = ".".join(source.relative_to("src").with_suffix("").parts)
    return Extension(name, [str(source)], language="c++", **OPTIONS)


if __name__ == "__main__":  # cythonize's worker processes import this file
    modules = [extension(source) for source in sorted(Path("src").rglob("_native.pyx"))]
    # Cython generates the shared module's source.
    setup(
        cmdclass={"build_ext": CythonBuild},
        ext_modules=[*modules, Extension(SHARED, ["_cython.cpp"], **OPTIONS)],
        options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
    )
