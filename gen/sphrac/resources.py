"""Where the templates, the runtime and the shipped specs are, in a wheel or in a checkout."""

from pathlib import Path

VERSION = "0.1.0"

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parents[1]

TEMPLATES = _ROOT / "templates"
RUNTIME = _ROOT / "runtime"
SPECS = _ROOT / "specs"
