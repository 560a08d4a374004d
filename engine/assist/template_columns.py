"""The columns of each table's template, and the advice above them."""

from engine.core.i18n import msg

TEMPLATES = {
    "statistics": msg("Statistics table"),
    "landuse": msg("Land-use lookup table"),
    "soil": msg("Soil table"),
    "rain": msg("Rain"),
    "stations": msg("Gauge positions"),
}
HEADERS = {
    "statistics": {
        "name": msg("Zone"),
        "area": msg("Area (km²)"),
        "paddy": msg("Paddy (hm²)"),
        "dryland": msg("Dry farmland (hm²)"),
        "orchard": msg("Orchard (hm²)"),
        "cattle": msg("Cattle stock (head)"),
        "pig": msg("Pigs slaughtered (head)"),
        "sheep": msg("Sheep stock (head)"),
        "poultry": msg("Poultry slaughtered (head)"),
        "people": msg("Rural people (persons)"),
        "water_class": msg("Water class"),
        "year_rain": msg("The year's rain (mm)"),
        "mean_rain": msg("Long-term mean rain (mm)"),
        "slope": msg("Mean slope (°)"),
        "modulus": msg("Erosion modulus (t/(km²·a))"),
        "tn": msg("Soil nitrogen (g/kg)"),
        "tp": msg("Soil phosphorus (g/kg)"),
    },
    "landuse": {
        "code": msg("Code"),
        "name": msg("Name"),
        "class": msg("Land class"),
        "c": "C",
        "p": "P",
        "export_tn": msg("TN export coefficient (kg/(hm²·a))"),
        "export_tp": msg("TP export coefficient (kg/(hm²·a))"),
    },
    "soil": {
        "code": msg("Code"),
        "name": msg("Name"),
        "sand": msg("Sand (%)"),
        "silt": msg("Silt (%)"),
        "clay": msg("Clay (%)"),
        "organic_matter": msg("Organic matter (%)"),
        "k": "K",
        "tn": msg("Soil nitrogen (g/kg)"),
        "tp": msg("Soil phosphorus (g/kg)"),
    },
    "rain": {"name": msg("Gauge name"), "date": msg("Date"), "rain": msg("Rain (mm)")},
    "stations": {"name": msg("Gauge name"), "lon": msg("Longitude"), "lat": msg("Latitude")},
}
ADVICE = {
    "statistics": msg(
        "Note: leave out whole columns that you do not have. Write 0 where there is none. A unit "
        "in a header may be changed."
    ),
    "landuse": msg(
        "Note: fill a column for every code, or leave it wholly blank to use a study's values."
    ),
    "soil": msg("Note: give either texture and organic matter, or K in SI units."),
    "rain": msg(
        "Note: a row per gauge and day, or per month with dates such as 2020-01. Write 0 for a "
        "dry day; a blank is missing."
    ),
    "stations": msg("Note: write degrees as 117.525 or 117°31′30″."),
}
