"""Feeds damaged files to the readers, and random layouts full of ties to the slanted sweep. Run it with `make fuzz`.

Compiled code is built with the sanitizers and bounds checks, in a copy under build/fuzz/, so the normal modules stay
as they are. The readers of SPICE and LEF are Python, and need no such build.
After a crash, a hang or a wrong answer, the file that caused it is build/fuzz/input.
The readers get each file on one thread and on several, which must agree. Each target takes ten minutes, unless
`make fuzz ARGS="--target spice --seconds 60 --seed 7 mine.oas"` changes the targets, time, seed and starting files.
`--races` runs the tests of threads under ThreadSanitizer instead.
"""

import argparse
import faulthandler
import io
import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COPY = ROOT / "build" / "fuzz"
HANG_SECONDS = 60
TEXT_TARGETS = ("spice", "lef")
TARGETS = ("readers", "slanted", *TEXT_TARGETS)
READERS = ("base", "trees", "layout", "formats")  # the rooms that they need
RUNTIMES = {"address,undefined": "libasan.so", "thread": "libtsan.so"}
THREAD_TESTS = (
    "formats/test_threads.py",
    "formats/test_head_start.py",
    "connectivity/test_extraction.py",
    "masks/test_tiles.py",
    "tiling/test_sizing.py",
    "analysis/test_area.py",
    "connectivity/test_net_tiles.py",
    "checks/test_independence.py",
)


def build(rooms, sanitizers, folder):
    """Returns the environment in which Python uses the checked build."""
    package = ROOT / "src" / "maskarea"
    rooms = rooms or [room.name for room in package.iterdir() if room.is_dir()]
    files = [*package.glob("*"), *(file for room in rooms for file in (package / room).rglob("*"))]
    sources = [file for file in files if file.is_file() and file.suffix not in (".so", ".pyc")]
    for source in [ROOT / "setup.py", ROOT / "pyproject.toml", ROOT / "README.md", *sources]:
        copy = folder / source.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(source, copy)
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(command, cwd=folder, env=os.environ | {"MASKAREA_SANITIZE": sanitizers}, check=True)
    # Python is not built with the sanitizer, so its run-time must be loaded first, and the C++ one beside it.
    runtimes = [
        subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()
        for name in (RUNTIMES[sanitizers], "libstdc++.so")
    ]
    return os.environ | {
        "LD_PRELOAD": " ".join(runtimes),
        "ASAN_OPTIONS": "detect_leaks=0:hard_rss_limit_mb=3000",
        "TSAN_OPTIONS": "halt_on_error=1",
        "PYTHONMALLOC": "malloc",
        "PYTHONPATH": str(folder / "src"),
    }


def fuzz_readers(seconds, seed, files):
    from maskarea.layout import limits

    # Lower limits are reached the same way, and leave the time to other inputs.
    limits.VARIANTS, limits.VARIANT_VERTICES, limits.OASIS_GRACE_VERTICES, limits.LABELS = 2000, 10**6, 10**6, 10**4

    from support.damage import damaged, is_read, read_outcome, samples, tiny_ranges

    generator = random.Random(seed)
    gdsii, oasis, csv = (list(samples(pattern).values()) for pattern in ("*.gds", "*.oas", "csv/*.csv"))
    pools = [gdsii, oasis, oasis[-2:], csv, *([[file.read_bytes() for file in files]] if files else [])]
    tried = accepted = 0
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        pool = generator.choice(pools)
        data = damaged(generator.choice(pool), generator)
        (COPY / "input").write_bytes(data)
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        tried += 1
        if pool is not csv:
            with tiny_ranges():
                assert read_outcome(COPY / "input", generator.randint(2, 5)) == read_outcome(COPY / "input", 1)
        if is_read(data):
            accepted += 1
            if len(pool) < 500 and len(data) < 20_000 and generator.random() < 0.05:
                pool.append(data)  # damage that is survived goes deeper the next time
            if pool is gdsii:
                is_read(placer_of_common_names(), libs=[io.BytesIO(data)])
    faulthandler.cancel_dump_traceback_later()
    print(f"Seed {seed}: {tried:,} damaged files in {seconds:g} s; {accepted:,} were read, the rest refused; no fault.")


def fuzz_slanted(seconds, seed):
    from support.slanted import check_orientations, check_random_layout

    generator = random.Random(seed)
    tried = 0
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        check = (check_random_layout, check_orientations)[tried % 2]
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        check(COPY / "input", generator.randrange(2**32))
        tried += 1
    faulthandler.cancel_dump_traceback_later()
    print(f"Seed {seed}: {tried:,} slanted layouts in {seconds:g} s, each turned or cut in several ways; no fault.")


def fuzz_text(target, seconds, seed):
    from support.text_damage import is_damaged_text_read

    COPY.mkdir(parents=True, exist_ok=True)
    generator = random.Random(seed)
    tried = accepted = slowest = 0
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        start = time.process_time()
        try:
            accepted += is_damaged_text_read(target, COPY / "input", generator)
        except Exception as error:
            error.add_note(f"Seed {seed} found a fault. The file is {COPY / 'input'}.")
            raise
        tried, slowest = tried + 1, max(slowest, time.process_time() - start)
    faulthandler.cancel_dump_traceback_later()
    print(
        f"Seed {seed}: {tried:,} damaged {target.upper()} files in {seconds:g} s; {accepted:,} were read, the rest "
        f"refused; the slowest took {slowest:.2f} s; no fault."
    )


def placer_of_common_names():
    from support.streams import cell, gdsii, reference

    return gdsii(cell("USER", reference("TOP"), reference("A", degrees=30)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="more small files to start from")
    parser.add_argument("--seconds", type=float, default=600, help="for each target")
    parser.add_argument("--target", dest="targets", action="append", choices=TARGETS, help="default: all")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--races", action="store_true", help="look for data races, and do not fuzz")
    parser.add_argument("--built", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    targets = options.targets or TARGETS
    if options.races:
        tests = [ROOT / "tests" / name for name in THREAD_TESTS]
        environment = build((), "thread", COPY.with_name("races"))
        return subprocess.run([sys.executable, "-m", "pytest", "-q", *tests], env=environment, check=False).returncode
    if options.built:
        if "slanted" in targets:  # first, since the other lowers the limits
            fuzz_slanted(options.seconds, options.seed)
        if "readers" in targets:
            fuzz_readers(options.seconds, options.seed, options.files)
        return 0
    for target in TEXT_TARGETS:
        if target in targets:
            fuzz_text(target, options.seconds, options.seed)
    if set(targets) <= set(TEXT_TARGETS):
        return 0
    command = [sys.executable, __file__, *sys.argv[1:], "--seed", str(options.seed), "--built"]
    environment = build(() if "slanted" in targets else READERS, "address,undefined", COPY)
    if status := subprocess.run(command, env=environment, check=False).returncode:
        print(f"Seed {options.seed} found a fault. The file is {COPY / 'input'}.", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
