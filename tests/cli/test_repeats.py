"""An option that is given twice is honoured or refused, and never loses a value."""

from pathlib import Path

import pytest


@pytest.mark.parametrize("command", ["design 7 --k 3", "analyze 1101000"])
def test_every_output_and_plot_is_written(cli, command):
    run = cli(*command.split(), "-o", "a.nec", "--output", "b.csv", "--plot", "c.svg", "--plot", "d.png")
    assert run.code == 0
    assert Path("a.nec").read_text().startswith("CM")
    assert "x_wavelengths" in Path("b.csv").read_text()
    assert "<svg" in Path("c.svg").read_text()
    assert Path("d.png").read_bytes().startswith(b"\x89PNG")


def test_a_specification_may_list_its_outputs(cli):
    Path("job.toml").write_text('shape = 7\noutput = ["a.json", "b.csv"]\n')
    assert cli("design", "--spec", "job.toml").code == 0
    assert Path("a.json").exists()
    assert Path("b.csv").exists()


def test_a_file_that_fails_does_not_cost_the_others(cli):
    run = cli("analyze", "1101000", "-o", "a.hfss", "-o", "b.csv")
    assert run.code == 2
    assert "add --frequency" in run.err
    assert Path("b.csv").exists()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("design 31 --k 3 -k 15", "--k is given twice, as '3' and as '15'"),
        ("design 31 --mask 10:-9 --mask=20:-12", "--mask is given twice"),
        ("analyze -++-+-- --scan 10 --scan 20", "--scan is given twice"),
        ("coverage 2..9 --plot a.png --plot b.png", "--plot is given twice"),
        ("export 7 -o a.csv -o b.csv", "--output is given twice"),
        ("--db a.db --db b.db check", "--db is given twice"),
        ("--db a.db check --db b.db", "--db is given twice"),
        ("design 7 -o a.txt -o b.csv --format nec", "--format is for a single -o"),
        ("design 7 -o a.svg --format json --plot a.svg", "both name a.svg"),
        ("design 7 -o a.csv -o nowhere/b.csv", "does not exist"),
    ],
)
def test_a_value_that_would_be_lost_is_refused_before_any_work(cli, tmp_path, command, cause):
    run = cli(*command.split())
    assert run.code == 2
    assert cause in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["catalogue.db"]


def test_the_same_value_may_be_repeated(cli, db):
    assert cli("--db", db, "exists", 7, "--k", 3, "--k", 3, "--json", "--json", "--db", db).json["k"] == 3
