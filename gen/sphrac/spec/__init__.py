"""The front end: a spec, as a TOML file or a mapping, to a validated `Case`."""

from sphrac.spec.loader import load
from sphrac.spec.schema import json_schema

__all__ = ["json_schema", "load"]
