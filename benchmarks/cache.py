"""Keeps generated, unzipped and changed layouts under build/bench/."""

import gzip
import hashlib
import shutil
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).parent.parent
FOLDER = ROOT / "build" / "bench"


def cached(name: str, made_from: list[Path], write: Callable[[Path], object]) -> Path:
    """The file that `write` makes. It is made again if one of the files that it depends on has changed."""
    digest = hashlib.sha256()
    for source in made_from:
        with source.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    path = FOLDER / digest.hexdigest()[:10] / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"partial-{name}")
        write(partial)
        partial.replace(path)
    return path


def unzipped(layout: Path) -> Path:
    def inflate(path: Path) -> None:
        with gzip.open(layout) as packed, path.open("wb") as plain:
            shutil.copyfileobj(packed, plain)

    return cached(layout.stem, [layout], inflate) if layout.suffix == ".gz" else layout
