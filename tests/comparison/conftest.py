import pytest
from support.designs import STACK

import maskarea


@pytest.fixture
def compared(tmp_path):
    """Compares a gdstk library with the texts of netlists, or with another library."""

    def compare(library, *netlists, **options):
        library.write_gds(tmp_path / "chip.gds")
        files = [tmp_path / f"netlist{number or ''}" for number in range(len(netlists))]
        for file, netlist in zip(files, netlists, strict=True):
            file.write_text(netlist) if isinstance(netlist, str) else netlist.write_gds(file)
        return maskarea.lvs(tmp_path / "chip.gds", files, **(STACK | {"threads": 1} | options))

    return compare
