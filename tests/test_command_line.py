import engine
from engine import cli
from tests.support import constant, plane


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
