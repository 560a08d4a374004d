"""Qt's own keyword arguments for properties, which its type stubs do not know."""

from typing import Any, TypeVar

from PySide6.QtCore import QObject

Made = TypeVar("Made", bound=QObject)


def having(made: Made, **properties: Any) -> Made:
    for name, value in properties.items():
        getattr(made, f"set{name[0].upper()}{name[1:]}")(value)
    return made
