"""Python objects to the dicts, lists and scalars that TOML would give."""

from __future__ import annotations

import os
from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np

from sphrac.spec import limits
from sphrac.spec.report import Key, Report


def plain_copy(data: object, report: Report, key: Key = ()) -> Any:
    """A deep copy within the limits. A key whose value is None is left out."""
    counter = count(1)

    def copy(value: object, key: Key) -> Any:
        if len(key) > limits.NESTING:
            raise report.fatal(key[:3], f"nested beyond the limit of {limits.NESTING} levels")
        if next(counter) > limits.VALUES:
            raise report.fatal((), f"the spec has more than the limit of {limits.VALUES} values")
        if isinstance(value, Mapping):
            if len(value) > limits.ENTRIES:
                raise report.fatal(key, f"more than the limit of {limits.ENTRIES} entries")
            return {str(k): copy(v, (*key, str(k))) for k, v in value.items() if v is not None}
        if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
            return [copy(item, (*key, index)) for index, item in enumerate(value)]
        if isinstance(value, np.generic | np.ndarray):
            return value.item()
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    return copy(data, key)
