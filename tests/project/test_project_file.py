import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import engine
from engine.core.problems import ProblemsError
from engine.project.document import Document
from engine.project.relink import find_moved_files
from tests.support import Case, box, constant, plane


def test_all_problems_come_at_once_and_each_once(case):
    case.dem(plane(4, 4, 0.1)).landuse([[1, 7, 9, 1]] * 4).set(
        inputs__soil={"path": "gone.tif"},
        zones__far={"path": case.shapes("far.gpkg", [box(9000, 0, 4, 4)], name_=["远"])},
    )
    case.factors(
        r=constant(-5),
        k="epic",
        l={"method": "desmet_govers", "max_lenght_m": 3},
        c="landuse",
        p="landuse",
    ).set(erosion__tolerance_t_km2="高")
    errors = {error.code: error for error in case.errors()}
    assert sorted(error.code for error in case.errors()) == [
        "bad_value",
        "missing_file",
        "no_overlap",
        "out_of_range",
        "unknown_code",
        "unknown_key",
    ]
    assert "7 (0.04 km²)" in errors["unknown_code"].message
    assert "9 (0.04 km²)" in errors["unknown_code"].message
    assert "max_length_m" in errors["unknown_key"].mend


@pytest.mark.parametrize(
    ("change", "right"),
    [
        ({"erosian": {}}, "erosion"),
        ({"inputs__dem": {"pth": "dem.tif"}}, "path"),
        ({"preset": "datung"}, "datong"),
        ({"erosion__s": "lui"}, "liu"),
        ({"sediment__delivery": {"basins": "town"}}, "towns"),
    ],
)
def test_a_misspelling_names_the_nearest_right_one(case, change, right):
    errors = (
        case.dem(plane(4, 4, 0.1)).zones(甲=box(0, 0, 4, 4)).factors(s="liu").set(**change).errors()
    )
    assert len(errors) == 1
    assert right in errors[0].mend


def test_a_missing_input_offers_a_method_that_does_without(case):
    case.landuse([[1]]).factors(c="cai")
    assert case.mend(case.refused("missing_input")).run()["factors"]["c"]["mean"] == approx(0.2)


def test_the_project_wins_over_its_preset_and_can_turn_a_model_off(example):
    case = example("poyang").set(adsorbed__enrichment={"tn": 1.18}, observations=None)
    assert case.totals()["adsorbed_tn_t"] == approx(3071, abs=0.5)
    assert "adsorbed_tn_t" not in case.set(adsorbed=False).totals()


def test_a_newer_format_is_refused_by_name(case):
    assert "7" in case.set(format=7, unheard_of=1).refused("newer_format").message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_project_saved_by_notepad(case, encoding):
    text = case.statistics("乡镇,猪(头)\n甲,1000\n").set(export={}).save().read_text("utf-8")
    case.project.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert engine.run(case.project, case.out)["name"] == "试验"


def test_editing_keeps_comments_and_saving_elsewhere_keeps_the_paths(tmp_path):
    document = Document(
        'format = 1\n\n# 来自测绘院\n[inputs]\ndem = { path = "a/dem.tif" }\n', tmp_path
    )
    document.set(("inputs", "dem", "band"), 2)
    document.set(("export", "sources", "鸭", "coefficients", "tn"), 0.1)
    document.set(("name",), "县")
    (tmp_path / "b").mkdir()
    document.save(tmp_path / "b/p.qyproj")
    again = Document.read(tmp_path / "b/p.qyproj")
    assert "# 来自测绘院" in again.text
    assert again.values == {
        "format": 1,
        "name": "县",
        "inputs": {"dem": {"path": "../a/dem.tif", "band": 2}},
        "export": {"sources": {"鸭": {"coefficients": {"tn": 0.1}}}},
    }


KEYS = st.lists(
    st.sampled_from(["erosion", "r", "method", "value", "名 称", "1"]), min_size=1, max_size=4
).map(tuple)
VALUES = st.recursive(
    st.integers(-5, 5) | st.text(max_size=3) | st.booleans(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("ab"), inner),
    max_leaves=4,
)


@settings(max_examples=200)
@given(st.lists(st.tuples(KEYS, st.none() | VALUES), max_size=8))
def test_any_edits_read_back(tmp_path_factory, edits):
    document = Document(
        'format = 1\n[erosion]\nr.method = "x"\n[[observations]]\nname = "a"\n',
        tmp_path_factory.getbasetemp(),
    )
    for key, value in edits:
        document.set(key, value)
        document = Document(document.text, document.folder)
        assert document.get(key) == value
        assert document.get(("observations",)) == [{"name": "a"}]


def test_moved_files_are_found_by_name(case):
    case.dem(plane(3, 3, 0.1)).factors()
    (case.folder / "数据").mkdir()
    (case.folder / "dem.tif").rename(case.folder / "数据/dem.tif")
    case.set(inputs__dem__path="D:\\旧\\dem.tif")
    assert find_moved_files(Document.read(case.save()), case.folder) == {
        ("inputs", "dem", "path"): "数据/dem.tif"
    }
    assert case.mend(case.errors()[0]).totals()["area_km2"] == approx(0.09)


def places(values, key=()):
    for name, value in values.items():
        yield (*key, name)
        if isinstance(value, dict):
            yield from places(value, (*key, name))


@settings(max_examples=60)
@given(st.data())
def test_a_mangled_project_ends_in_a_result_or_a_problem(tmp_path_factory, data):
    case = Case(tmp_path_factory.mktemp("mangled"))
    case.dem(plane(4, 4, 0.1)).landuse([[1, 2, 3, 4]] * 4).zones(甲=box(0, 0, 4, 4)).statistics(
        "乡镇,猪(头)\n甲,10\n"
    ).factors(l="segment", c="landuse")
    case.set(
        preset="hanjiang",
        sediment__delivery={"method": "vanoni", "basins": "towns"},
        export={"river_entry": {"tn": 0.1}, "sources": {"pig": {"coefficients": {"tn": 1}}}},
        grid={"cell_size_m": 100},
    )
    odd = st.sampled_from(
        [
            None,
            0,
            -1,
            1e300,
            float("nan"),
            "",
            "x",
            "dem.tif",
            "statistics.csv",
            "towns.gpkg",
            ".",
            True,
            False,
            [],
            [1],
            ["x"],
            {},
            {"x": 1},
            "raster",
            "statistics",
        ]
    )
    case.set(**{"__".join(data.draw(st.sampled_from(list(places(case.values))))): data.draw(odd)})
    try:
        assert case.run()["format"] == 1
    except ProblemsError as failure:
        assert [
            problem for problem in failure.problems if problem.level == "error" and problem.message
        ]


@pytest.mark.parametrize(
    "text",
    [
        '[zones]\na = { path = "a" }\nb = { path = "b" }',
        '[zones.a]\npath = "a"\n[zones.b]\npath = "b"',
    ],
)
def test_zone_layers_keep_their_order(tmp_path, text):
    document = Document(f"format = 1\n{text}\n", tmp_path)
    document.set(("zones", "a"), {"path": "new"})
    document.set(("zones", "c"), {"path": "c"})
    document.set(("zones", "d", "path"), "d")
    layers = Document(document.text, tmp_path).values["zones"]
    assert [layer["path"] for layer in layers.values()] == ["new", "b", "c", "d"]
