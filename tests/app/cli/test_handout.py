import pytest

from baryflow_app.cli import main
from baryflow_app.pages.lessons.sheets import SHEETS


def listed(capsys, *options):
    assert main(["handout", "--list", *options]) == 0
    return [line.split()[0] for line in capsys.readouterr().out.splitlines()]


def test_options_choose_lessons_and_chapters(capsys):
    assert listed(capsys) == list(SHEETS)
    assert listed(capsys, "--lessons", "blur,step", "race", "blur") == ["blur", "step", "race"]
    chapter = [name for name, sheet in SHEETS.items() if sheet.chapter == "Barycenters"]
    assert listed(capsys, "--lessons", "barycenters", "--without", chapter[0]) == chapter[1:]


def test_it_shows_progress_unless_quiet_and_writes_only_the_chosen_lesson(tmp_path, capsys):
    first, second = tmp_path / "first.html", tmp_path / "second.html"
    assert main(["handout", "--lessons", "step", "-o", str(first)]) == 0
    said, cases = capsys.readouterr().err, len(SHEETS["step"].cases)
    assert f"{cases}/{cases}" in said and f"Wrote 1 lesson to {first}" in said
    assert main(["handout", "--lessons", "step", "-qo", str(second)]) == 0
    assert capsys.readouterr().err == ""
    for page in (first.read_text("utf-8"), second.read_text("utf-8")):
        assert [name for name in SHEETS if f'"name": "{name}"' in page] == ["step"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--lessons", "sinkhorn"], "no lesson or chapter is named 'sinkhorn'; there are"),
        (["--lessons", "step", "--without", "step"], "leave no lesson"),
        (["-o", "nowhere/lessons.html"], "nowhere"),
    ],
)
def test_bad_options_fail_before_any_work(options, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["handout", *options]) == 1
    said = capsys.readouterr().err
    assert words in said and "Recording" not in said and not list(tmp_path.iterdir())
