"""Tells whether results still belong to a project."""

import hashlib
import json
from typing import Any


def _stated(values: Any, depth: int = 0) -> Any:
    """Without what an undone edit leaves behind, and with 122 and 122.0 alike."""
    if isinstance(values, dict):
        inner = {key: _stated(value, depth + 1) for key, value in values.items()}
        return {key: value for key, value in inner.items() if value != {} or not depth}
    if isinstance(values, list):
        return [_stated(value, depth + 1) for value in values]
    return float(values) if type(values) is int and abs(values) < 2**53 else values


def fingerprint(values: dict[str, Any]) -> str:
    return hashlib.sha256(
        json.dumps(_stated(values), sort_keys=True, default=str).encode()
    ).hexdigest()[:16]
