"""Archives that the releases really made."""

from pathlib import Path

import pytest

from dkp.publish.verify import verify

STORED = sorted(Path(__file__).parent.glob("archive-*.zip"))


@pytest.mark.parametrize("archive", STORED, ids=lambda path: path.stem)
def test_an_archive_of_each_release_verifies(archive):
    """If this fails because you compute a figure in a new way, see publish/checks/changes.py."""
    assert verify(archive).faults == []
