import engine
from engine import cli
from tests.support import box, constant, plane


def test_the_public_api():
    assert engine.__all__ == ["Problem", "ProblemsError", "__version__", "check", "run"]


def test_example_check_run_pack_and_unpack(tmp_path, capsys):
    project = str(tmp_path / "汉江/project.qyproj")
    commands = (
        ["example", "hanjiang", tmp_path / "汉江"],
        ["check", project],
        ["pack", project, tmp_path / "a.qypack"],
        ["unpack", tmp_path / "a.qypack", tmp_path / "b"],
        ["run", tmp_path / "b/project.qyproj", "--out", tmp_path / "out"],
    )
    assert [cli.main(list(map(str, command))) for command in commands] == [0] * 5
    assert "17.91 万t/a" in capsys.readouterr().out
    assert cli.main(["example", "hanjiang", str(tmp_path / "汉江")]) == 2


def test_problems_go_to_stderr_with_exit_2(case, capsys):
    case.dem(plane(3, 3, 0.1)).factors(p=constant(3)).set(
        inputs__landuse={"path": "gone.tif"}
    ).save()
    for command in (
        ["check", str(case.project)],
        ["run", str(case.project), "--out", str(case.out)],
    ):
        assert cli.main(command) == 2
        printed = capsys.readouterr().err
        assert (printed.count("[错误]"), "gone.tif" in printed, "Traceback" in printed) == (
            2,
            True,
            False,
        )
    assert not case.out.exists()
    assert cli.main(["report", str(case.folder)]) == 2


def test_packing_never_writes_over_another_kind_of_file(example, capsys):
    case = example("hanjiang")
    text, packed = case.project.read_bytes(), case.folder / "包.zip"
    assert cli.main(["pack", str(case.project), str(case.project)]) == 2
    assert case.project.read_bytes() == text
    assert [cli.main(["pack", str(case.folder), str(packed)]) for _ in range(2)] == [0, 0]
    assert cli.main(["run", str(packed)]) == 2
    assert cli.main(["unpack", str(case.project), str(case.out)]) == 2
    printed = capsys.readouterr().err
    assert "请先解包" in printed and "不需要解包" in printed


def test_a_project_or_its_folder_stands_for_its_results(example):
    case = example("hanjiang")
    results = case.folder / "project_results"
    assert cli.main(["run", str(case.folder)]) == 0
    named = (case.folder, case.project, results)
    assert {cli.parser().parse_args(["report", str(each)]).folder for each in named} == {results}


def test_a_top_level_line_typed_at_the_end_is_moved_up(case):
    case.dem(plane(3, 3, 0.1)).factors().set(inputs__export=False)
    assert not case.mend(case.refused("unknown_key")).errors()
    assert case.values["export"] is False


def test_a_zone_layers_name_is_not_taken_for_the_projects(case):
    case.dem(plane(3, 3, 0.1)).factors().zones(甲=box(0, 0, 3, 3)).set(zones__towns__name="乡镇")
    case.mend(case.refused("unknown_key"))
    assert case.values["name"] == "试验"
