"""Finds every text that the catalogue must translate."""

import ast
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TEXT_ARGUMENT = {"tr": 0, "msg": 0, "setting": 1}


def source_messages():
    found = []
    for file in sorted([*ROOT.glob("engine/**/*.py"), *ROOT.glob("gui/**/*.py")]):
        calls = [n for n in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(n, ast.Call)]
        for call in sorted(calls, key=lambda call: call.lineno):
            place = TEXT_ARGUMENT.get(getattr(call.func, "id", ""))
            if place is not None and isinstance(call.args[place], ast.Constant):
                found.append(call.args[place].value)
    for file in [ROOT / "assets/presets.toml", *sorted(ROOT.glob("assets/coefficients/*.toml"))]:
        for entry in tomllib.loads(file.read_text("utf-8")).values():
            found += [
                entry[key] for key in ("title", "description", "needs", "source") if key in entry
            ]
    return list(dict.fromkeys(found))
