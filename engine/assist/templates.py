"""A workbook to fill in for each table, with the project's own zone names or class codes."""

import io
from pathlib import Path

import xlsxwriter

from engine.assist.answers import CheckResult
from engine.assist.template_columns import ADVICE, HEADERS, TEMPLATES
from engine.core.i18n import tr
from engine.core.publishing.one_file import publish_bytes
from engine.core.vocabulary import LAND_CLASSES, WATER_CLASSES
from engine.report.text.numbers import display_width


def _rows(kind: str, found: CheckResult) -> list[dict[str, float | str | None]]:
    """What the project already knows, by column id: its zones, or its codes with their values."""
    if kind == "statistics":
        return [{"name": name} for name in found.zones.get(found.main_layer or "", [])]
    rows = []
    for each in found.classes.get(kind, []):
        land_class = each.values.get("class")
        title = tr(LAND_CLASSES[str(land_class)]) if land_class else None
        rows.append({**each.values, "code": each.code, "class": title})
    return rows


def write_template(path: Path, kind: str, found: CheckResult) -> None:
    """Writes the template of one of the `TEMPLATES`: a line of advice, the header, known rows."""
    rows = _rows(kind, found)
    choices = {
        "class": list(map(tr, LAND_CLASSES.values())),
        "water_class": list(WATER_CLASSES.values()),
    }
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet(tr(TEMPLATES[kind]))
        header = book.add_format({"bold": True, "bg_color": "#e8f1f0", "border": 1})
        as_text = book.add_format({"num_format": "@"})  # or Excel would drop the zero of 0101
        sheet.write_string(0, 0, tr(ADVICE[kind]), book.add_format({"font_color": "#666666"}))
        for column, (id_, title) in enumerate(HEADERS[kind].items()):
            sheet.write_string(1, column, tr(title), header)
            sheet.set_column(
                column,
                column,
                max(display_width(tr(title)) + 2, 12),
                as_text if id_ in ("code", "name") else None,
            )
            for line, row in enumerate(rows, 2):
                value = row.get(id_)
                if isinstance(value, str):
                    sheet.write_string(line, column, value)
                elif value is not None:
                    sheet.write_number(line, column, value)
            if id_ in choices:
                sheet.data_validation(
                    2, column, len(rows) + 200, column, {"validate": "list", "source": choices[id_]}
                )
        sheet.freeze_panes(2, 1)
    publish_bytes(path, data.getvalue())
