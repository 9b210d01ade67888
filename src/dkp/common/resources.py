"""Where the files that are not code are: `data/`, the workflow, the config and the templates."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries them in `_bundled`; a checkout has them at its top.
ROOT = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parents[1]
DATA = ROOT / "data"
EXAMPLES = ROOT / "docs" / "examples"
TEMPLATES = PACKAGE / "publish" / "templates"
