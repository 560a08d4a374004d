"""Lays one known county out as bureaus do, with the forms mixed at random."""

import csv

from tests.inputs.reading import workbook

TOWNSHIPS = [
    "青山镇",
    "白水乡",
    "河口镇",
    "石桥乡",
    "城关街道",
    "柳林镇",
    "双龙乡",
    "大坪镇",
    "马鞍乡",
]
REGIONS = {"北部山区": TOWNSHIPS[:3], "中部丘陵": TOWNSHIPS[3:7], "沿江平原": TOWNSHIPS[7:]}
# For each source: its names, its units with their sizes in head or hm², and its range per village.
SOURCES = {
    "people": (["乡村人口", "农村常住人口", "农业人口"], {"人": 1, "万人": 1e4}, (2000, 9000)),
    "pig": (["猪出栏", "生猪出栏数", "肉猪出栏"], {"头": 1, "万头": 1e4}, (500, 6000)),
    "cattle": (["牛存栏", "牛年末存栏"], {"头": 1, "万头": 1e4}, (50, 700)),
    "poultry": (["家禽出栏", "家禽"], {"只": 1, "万只": 1e4, "万羽": 1e4}, (9000, 90000)),
    "paddy": (["水田", "水田面积"], {"亩": 1 / 15, "公顷": 1, "万亩": 1e4 / 15}, (60, 600)),
    "dryland": (["旱地", "旱地面积"], {"亩": 1 / 15, "hm²": 1}, (40, 500)),
}
# Columns that look like a source and are none, each with its parent header.
DECOYS = {
    "people": [("城镇人口", "", "人"), ("人口", "饮水困难", "人")],
    "pig": [("猪存栏", "", "头"), ("猪出栏", "规模养殖场", "头"), ("猪肉产量", "", "吨")],
    "paddy": [("水田", "有效灌溉面积", "亩"), ("水田", "受旱", "亩")],
}
VILLAGES = ("东村", "西村", "南村")


class County:
    """Figures for each village, from which those of the townships and the county follow."""

    def __init__(self, random):
        self.random = random
        self.villages = {
            (township, township[:2] + village): {
                source: random.randint(*span) for source, (_, _, span) in SOURCES.items()
            }
            for township in TOWNSHIPS
            for village in VILLAGES
        }
        self.totals = self.sum_of(TOWNSHIPS)
        self._words_in_cells = "(估)" * (random.random() < 0.1)

    def sum_of(self, townships, share=1):
        rows = [row for (township, _), row in self.villages.items() if township in townships]
        return {source: round(share * sum(row[source] for row in rows)) for source in SOURCES}

    def write(self, folder):
        """Writes the county in one to three tables, and returns the files."""
        random, sources = self.random, list(SOURCES)
        random.shuffle(sources)
        cuts = sorted(random.sample(range(1, 6), random.randrange(3)))
        place = random.choice(["sheets", "files", "below", "beside", "touching"])
        shares_rows = place in ("beside", "touching") and cuts
        tables = [
            self._table(sources[start:end], is_plain=shares_rows)
            for start, end in zip([0, *cuts], [*cuts, 6], strict=True)
        ]
        if place == "files":
            return [self._file(folder / f"表{n}", rows) for n, rows in enumerate(tables)]
        if place == "sheets":
            return [workbook(folder / "县.xlsx", {f"表{n}": rows for n, rows in enumerate(tables)})]
        if place == "below":
            between = random.choice([[], [[]], [[], ["续表"]]])
            return [
                self._file(folder / "县", [row for rows in tables for row in [*rows, *between]])
            ]
        return [self._file(folder / "县", _side_by_side(tables, gap=place == "beside"))]

    def _file(self, stem, rows):
        if self.random.random() < 0.5:
            return workbook(stem.with_suffix(".xlsx"), {"Sheet1": rows})
        with stem.with_suffix(".csv").open("w", encoding="gb18030", newline="") as file:
            width = max(map(len, rows))
            csv.writer(file).writerows([*row, *[""] * (width - len(row))] for row in rows)
        return stem.with_suffix(".csv")

    def _table(self, sources, is_plain):
        """A table as rows of cells. One that shares its rows with others has no title of its own."""
        random = self.random
        levels = random.choice(
            ["", "", "", "villages", "two columns", "regions", "subtotals", "apart"]
        )
        is_turned = not (is_plain or levels) and random.random() < 0.4
        columns = [self._column(source) for source in sources]
        for source in sources:
            if source in DECOYS and not (is_plain or is_turned) and random.random() < 0.3:
                name, parent, unit = random.choice(DECOYS[source])
                columns.insert(
                    random.randrange(len(columns) + 1), (source, name, parent, unit, 2.7)
                )
        names = ["乡镇", "村"] if levels == "two columns" else ["乡镇"]
        header = self._header(names, columns, is_plain)
        zones = self._rows(levels)

        def rows_at(share):
            return [
                [
                    *name,
                    *(self._figure(share * own[each[0]] / each[4], each[3]) for each in columns),
                ]
                for name, own in zones
            ]

        rows = rows_at(1)
        if is_turned:
            body = [list(row) for row in zip(*header, *rows, strict=True)]
        elif not (is_plain or levels) and random.random() < 0.15:
            body = [*header, ["2020年"], *rows_at(2), ["2021年"], *rows]
        elif not is_plain and random.random() < 0.2:
            body = [*header, *rows[:5], ["续表"], *header, *rows[5:]]
        else:
            body = [*header, *rows]
        if is_plain:
            return body
        title = random.choice([[], [["2021年清河县各乡镇基本情况"]], [["表3-2 农村统计表"], []]])
        return [*title, *body, *random.choice([[], [["注：①为估计数。"]]])]

    def _column(self, source):
        """Its source, name, parent, unit, and the number that divides the source's figures."""
        names, units, _ = SOURCES[source]
        unit = self.random.choice(list(units))
        return source, self.random.choice(names), "", unit, units[unit]

    def _header(self, names, columns, is_plain):
        blanks = [""] * len(names)
        if any(parent for _, _, parent, _, _ in columns):
            parents = [parent or name for _, name, parent, _, _ in columns]
            below = [f"{name * bool(parent)}({unit})" for _, name, parent, unit, _ in columns]
            return [[*names, *parents], [*blanks, *below]]
        style = self.random.choice(["{}({})", "{}（{}）", "{}/{}", *["unit row"] * (not is_plain)])
        if style == "unit row":
            units = ["单位", *blanks[1:], *(column[3] for column in columns)]
            return [[*names, *(column[1] for column in columns)], units]
        return [[*names, *(style.format(column[1], column[3]) for column in columns)]]

    def _figure(self, value, unit):
        value, chance = round(value, 6), self.random.random()
        if chance < 0.03:
            return f"{value:.10g}①"
        if chance > 0.97:
            return f"{value:.10g}{self._words_in_cells or unit}"
        return f"{value:,.10g}" if chance < 0.1 else value

    def _rows(self, levels):
        """Each row's names and figures, with totals and other levels among the townships."""
        random, rows = self.random, []
        regions = list(REGIONS.items())
        random.shuffle(regions)
        for region, townships in regions:
            own = [
                row
                for name in random.sample(townships, len(townships))
                for row in self._township(name, levels)
            ]
            above = [([region], self.sum_of(townships))] * (levels == "regions")
            below = [([random.choice([region, "小计"])], self.sum_of(townships))] * (
                levels == "subtotals"
            )
            rows += [*above, *own, *below]
        if levels == "apart":
            rows = [([region], self.sum_of(townships)) for region, townships in regions] + rows
        name, share = random.choice(
            [
                ("", 0),
                ("", 0),
                ("合计", 1),
                ("总计", 1),
                ("全 县", 1),
                ("清河县", 1),
                ("清河县", 1.06),
            ]
        )
        total = [([name, *[""] * (levels == "two columns")], self.sum_of(TOWNSHIPS, share))] * bool(
            name
        )
        return [*total, *rows] if random.random() < 0.6 else [*rows, *total]

    def _township(self, name, levels):
        villages = [(key[1], row) for key, row in self.villages.items() if key[0] == name]
        if levels == "two columns":
            return [([name * (n == 0), village], row) for n, (village, row) in enumerate(villages)]
        spelt = self.random.choice([name, name, name, " ".join(name), name + "②"])
        own = [([spelt], self.sum_of([name]))]
        return own + [([village], row) for village, row in villages if levels == "villages"]


def _side_by_side(tables, gap):
    widths = [max(map(len, rows)) + gap for rows in tables]
    return [
        [
            cell
            for rows, width in zip(tables, widths, strict=True)
            for cell in ([*(rows[n] if n < len(rows) else []), *[""] * width][:width])
        ]
        for n in range(max(map(len, tables)))
    ]
