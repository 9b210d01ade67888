"""Making, opening and forging archives in this process."""

import io
import tempfile
import zipfile
from pathlib import Path

from dkp.archive.verify import verify
from dkp.archive.writing import MANIFEST, checksums, render
from dkp.common.notices import gathered_warnings
from dkp.publish.products import RUNS
from dkp.publish.zips import zipped

FOLDER = Path(__file__).parent


def archive_of(study):
    """Return the bytes of a study's archive, and what making it warned of."""
    plan = study.solved(RUNS)
    with gathered_warnings() as warned:
        content = render(plan, "archive.zip")
    return content, [text for text in warned if text.startswith("archive.zip")]


def files_in(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist() if name != MANIFEST}


def edited(files, names, old, new):
    """Return the files with the first `old` replaced in each of `names`."""
    for name in names:
        assert old.encode() in files[name], name
    return files | {name: files[name].replace(old.encode(), new.encode(), 1) for name in names}


def findings_of(files):
    """Verify these files, with checksums that fit them."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "archive.zip")
        path.write_bytes(zipped(files | {MANIFEST: checksums(files)}))
        return verify(path)
