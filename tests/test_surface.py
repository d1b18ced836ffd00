"""What a release made public stays so."""

import pytest
from helpers import DATA
from surface import surface


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.mark.parametrize("pinned", sorted(DATA.glob("surface-*.txt")), ids=lambda path: path.stem)
def test_the_surface_only_grows(pinned, today):
    assert set(pinned.read_text().splitlines()) - today == set()
