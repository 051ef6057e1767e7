import re
import shlex

import plain
import pytest

import adsrepo
from adsrepo.cli.app import COMMANDS

SET_KEYS = {"id", "shape", "n", "k", "lambda", "t", "kind", "defect", "elements", "source", "bounds_db"}


def test_the_main_job(cli):
    out = cli("design", 109, "--k", 27).out
    for expected in (
        "(109,27,6,54) ADS",
        "quartic",
        "-16.94",
        "-4.93",
        "-11.40 dB",
        "0.9803°",
        "14.31 dBi",
        "--best",
    ):
        assert expected in out
    assert (out.count("█"), out.count("·")) == (27, 82)
    assert "differ" not in out
    assert "envelope rule hides" in cli("design", 700, "--k", 350).out


@pytest.mark.parametrize("name", COMMANDS)
def test_the_example_in_each_help_runs(cli, name, monkeypatch):
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: None)
    example = re.search(r"Example: adsrepo (.*)", cli(name, "--help").out)[1].replace("--time 5", "--time 0")
    example = example.replace("--port 8000", "--port 0").replace(
        "2..20", "2..5" if name == "site" else "2..20"
    )
    run = cli(*shlex.split(example))
    assert run.code == (1 if name == "exists" else 0)
    assert run.out
    assert name == "export" or max(map(len, run.out.splitlines())) <= 80
    assert "…" not in run.out
    assert isinstance(cli(*shlex.split(example), "--json").json, dict)


def test_the_json_contract(cli):
    for command in (["find", 7], ["verify", "0110100"]):
        assert set(cli(*command, "--json").json["sets"][0]) >= SET_KEYS
    for command in (
        ["show", "7-3-d64230f1da"],
        ["construct", "paley", 7],
        ["search", 7, "--k", 3],
        ["design", 7],
    ):
        assert set(cli(*command, "--json").json["set"]) >= SET_KEYS
    design = cli("design", "5x5", "--json").json
    assert (design["schema"], design["shape"], design["spacing"]) == (1, [5, 5], [0.5, 0.5])
    assert set(design["subarrays"][0]) >= {"elements", "weights", "psl_db", "hpbw_deg", "directivity_dbi"}
    keys = {"shape", "k", "lambda", "t", "status", "reason"}
    assert (
        set(cli("exists", 7, "--k", 3, "--json").json)
        >= keys
        <= set(cli("coverage", "4..6", "--json").json["cells"][0])
    )


def test_find(cli):
    everything = cli("find", "2..60", "--json").json
    assert len(everything["sets"]) == everything["total"] > 500
    assert len(cli("find", "2..60", "--json", "--limit", 3).json["sets"]) == 3
    assert f"40 of {everything['total']}" in cli("find", "2..60", "--limit", 40).out
    complement = adsrepo.find(109, k=82).sets[0]
    assert (complement.title, complement.source["complement"]) == ("(109,82,61,54) ADS", True)
    assert adsrepo.show(complement.id).set.id == complement.id
    near_by = {(record.n, record.k) for record in adsrepo.find(106, fill=0.25, within="5%").sets}
    assert {(109, 27), (101, 25)} <= near_by
    assert all(101 <= n <= 111 and abs(k / n - 0.25) <= 0.0126 for n, k in near_by)
    missing = cli("find", 109, "--k", 40)
    assert (missing.code, "adsrepo search 109 --k 40" in missing.out, "109-45-" in missing.out) == (
        1,
        True,
        True,
    )


def test_a_kept_layout_is_the_one_that_design_gives():
    cold, warm = adsrepo.find(109, k=27), adsrepo.find(109, k=27)
    assert cold.to_dict() == warm.to_dict()
    assert warm.layout.elements.tolist() == adsrepo.design(109, k=27).subarrays[0].elements.tolist()


def test_the_misprinted_set_gets_a_diagnosis(cli):
    run = cli("verify", "{0,1,2,4,5,10} mod 15")
    assert run.code == 1
    assert "Adding 8 gives a (15,7,3) DS" in run.out
    found = cli("verify", "{0,1,2,4,5,10} mod 15", "--json").json["sets"][0]
    counts = plain.differences([(x, 0) for x in found["elements"]], 15, 1)
    assert found["off_shifts"] == [shift for shift in range(1, 15) if counts[shift] not in (2, 3)]
    assert found["kind"] == "near"


def test_negative_answers_exit_with_1(cli):
    assert (
        cli("search", 14, "--k", 7).code
        == cli("exists", 14, "--k", 7).code
        == cli("find", 14, "--k", 7).code
        == 1
    )


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("design 10 --k 11", "more than the 10 slots"),
        ("find 10 --k 11", "more than the 10 slots"),
        ("design 0", "at least 1"),
        ("design 109 --spacing -0.5", "--spacing"),
        ("design 109 --spacing nan", "--spacing"),
        ("design 109 --k many", "--k"),
        ("design 109 --k 5 --fill 0.5", "not both"),
        ("design", "SHAPE"),
        ("design --aperture 1m", "--frequency"),
        ("design 200000", "limit of 131,072"),
        ("design --aperture circle:0.3", "empty"),
        ("design --aperture circle:900", "limit of 131,072"),
        ("design --aperture ring:5,8", "outer diameter"),
        ("design --aperture oval:5", "no outline"),
        ("design --aperture [[0,0],[4,4],[4,0],[0,4]]", "crosses itself at (2, 2)"),
        ("design --aperture circle:5 --k 81", "more than the 80 usable slots"),
        ("design --aperture circle:5 --k 3 --keep circle:2", "fewer than the 12 slots of --keep"),
        ("design --aperture circle:5 --keep circle:2 --keep-out circle:2@1,0", "both kept and kept out"),
        ("design --aperture circle:5 --keep-out circle:9", "empty"),
        ("design --aperture circle:5 --mirror", "--mirror"),
        ("design --aperture circle:5 --mainlobe envelope", "--mainlobe envelope"),
        ("design 109 --lattice triangular", "a line"),
        ("design 9x9 --centre slot", "--aperture"),
        ("design 109 --scan 40 --scan-range 30", "outside --scan-range"),
        ("design 109 --band 12GHz..8GHz", "the lower first"),
        ("design 109 --psl -15 --k 20", "leave out --k"),
        ("design 5x5 --spacing 0.4 --coupling dipole", "touch"),
        ("design 9001 --k 4500 --coupling dipole", "limit of 4,000"),
        ("design 1009 --k 504 --solver nec", "limit of 400"),
        ("design 109 --solver hfss", "--solver"),
        ("design 109 --element horn", "no file"),
        ("design 109 --element patch --coupling dipole", "for dipoles"),
        ("design 109 --element patch --element-cos 1", "--element-cos"),
        ("design 109 --k 27 --failures 27", "none of the 27"),
        ("design 109 --trials 50", "only with errors"),
        ("design 109 --psl 15", "--psl"),
        ("design 300x300 --spacing 5", "limit"),
        ("design 109 --balance", "--interleave"),
        ("design 109 --time 5", "--refine"),
        ("design 109 --mirror", "even"),
        ("design 6x6 --mirror", "plane"),
        ("design 16 --k 7 --mirror", "even"),
        ("design 7 --k 7 --interleave", "empty slots"),
        ("design 109 --scan 91", "--scan"),
        ("design 109 --scan 10,45", "one angle"),
        ("design 109 --scan 90 --element-cos 1", "radiates nothing"),
        ("design 109 --taper hann", "--taper"),
        ("design 9 --from 7-3-d64230f1da", "lives on 7"),
        ("design --from 7-3-d64230f1da --multiplier 7", "not invertible"),
        ("design 109 -o a.xyz", "--format"),
        ("design 109 -o a.hfss", "--frequency"),
        ("design 109 -o none/a.csv", "does not exist"),
        ("design 109 -o catalogue.db --format csv", "catalogue itself"),
        ("design 109 --plot a.gif", ".png"),
        ("find 2000000", "limit of 1,048,576"),
        ("find 2..100000", "limit"),
        ("find 9..5", "not a range"),
        ("coverage 2..5000", "limit"),
        ("show 109-27-0000000000", "no set has the id"),
        ("show nonsense", "no set has the id"),
        ("verify missing.txt", "no file"),
        ("verify .", "directory"),
        ("verify --bogus", "No such option"),
        ("import missing.jsonl", "no file"),
        ("exists 109", "--k"),
        ("search 109 --k 5 --method magic", "--method"),
        ("search 109 --k 40 --time -1", "--time"),
        ("frobnicate", "No such command"),
    ],
)
def test_bad_input_gets_one_line_and_code_2(cli, command, cause):
    run = cli(*command.split(), "--json")
    errors = [line for line in run.err.splitlines() if not line.startswith("Compiling")]
    assert (run.code, run.out, len(errors)) == (2, "", 1)
    assert cause in errors[0]


def test_db_may_come_before_the_command(cli, tmp_path):
    assert cli("--db", "first.db", "check", "--json").json["path"] == "first.db"


@pytest.mark.parametrize("command", [["export"], ["find", "2..60", "--limit", 600], ["--help"]])
def test_a_closed_pipe_is_quiet(command):
    with plain.start(*command) as process:
        process.stdout.close()
        assert process.stderr.read() == ""


def test_a_look_up_loads_no_part_of_design_and_runs_with_the_collector_on():
    adsrepo.find(109, k=27)
    code = """
import atexit, gc, sys
from adsrepo.cli import main
parts = {f"adsrepo.{name}" for name in ("options.arrays", "results.array", "readers", "arrays.hardware")}
atexit.register(lambda: print(gc.isenabled(), *parts & set(sys.modules), file=sys.stderr))
sys.argv[1:] = ["find", "109", "--k", "27"]
main()
"""
    result = plain.python(code)
    assert (result.returncode, result.stderr) == (0, "True\n")


def test_a_warm_look_up_loads_nothing_heavy():
    shown = adsrepo.find(109, k=27).sets[0].id
    adsrepo.find(109)
    adsrepo.verify("0110100")
    code = f"""
import sys
from adsrepo.cli.app import run
assert not run(["verify", "0110100"])
assert not any(map(run, (["find", "109"], ["find", "109", "--k", "27"], ["show", "{shown}"])))
sys.exit(" ".join({{"sympy", "numba", "alembic", "deap", "scipy", "matplotlib"}} & set(sys.modules)) or 0)
"""
    result = plain.python(code)
    assert (result.returncode, result.stderr) == (0, "")
