"""Compiles every .pyx file under src/. MASKAREA_CHECKED=1 adds bounds checks and AddressSanitizer."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("MASKAREA_CHECKED") == "1"
JOBS = os.cpu_count() or 1
SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
# No fused multiply-add: rounded vertices must be the same on every CPU.
FLAGS = ["-std=c++17", "-ffp-contract=off", *(["-O1", "-g", "-D_GLIBCXX_ASSERTIONS"] if CHECKED else ["-O3", "-g0"])]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "initializedcheck": CHECKED,
    "cdivision": True,
    "auto_pickle": False,
}


class CythonBuild(build_ext):
    """Runs Cython only when compiling, so that metadata is quick and an sdist holds no generated C++."""

    def initialize_options(self) -> None:
        super().initialize_options()
        self.parallel = JOBS

    def run(self) -> None:
        if self.editable_mode:
            # pip offers a new temporary folder each time, which would compile every module again.
            self.build_lib = "build/editable-checked" if CHECKED else "build/editable"
        translated = cythonize(
            self.extensions,
            build_dir="build/checked" if CHECKED else "build/cython",
            include_path=["src"],
            nthreads=JOBS,
            compiler_directives=DIRECTIVES,
        )
        for module, cpp in zip(self.extensions, translated, strict=True):
            module.sources, module.depends, module.include_dirs = cpp.sources, cpp.depends, cpp.include_dirs
        super().run()


def extension(source: Path) -> Extension:
    name = ".".join(source.relative_to("src").with_suffix("").parts)
    return Extension(name, [str(source)], language="c++", extra_compile_args=FLAGS + SANITIZE, extra_link_args=SANITIZE)


if __name__ == "__main__":  # cythonize's worker processes import this file
    setup(
        cmdclass={"build_ext": CythonBuild},
        ext_modules=[extension(source) for source in sorted(Path("src").rglob("*.pyx"))],
    )
