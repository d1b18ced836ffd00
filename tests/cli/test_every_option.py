"""Each option of each command changes what comes out, or earns a note or an error."""

import shutil
from pathlib import Path

import click
import pytest

import zoo
from zoo.cli import main

RUN = "--size 12 -n 3 --seed 1"
# A command's lines cover each kind of source and of output.
LINES = {
    "models": [""],
    "plugins": [""],
    "show": ["hammersley", "arak"],
    "sample": [f"hammersley {RUN} -o out.h5", f"hammersley {RUN} -o out.svg", "--replay a.h5"],
    "transform": ["rot90 a.h5 -o out.h5", "rot90 a.csv -o out.csv"],
    "export": ["a.h5 -o out.csv", "a.csv -o out.svg", "t.h5 -o out.svg"],
    "evolve": [
        "cbmc --length 9 --time 2 --seed 1",
        "three-speed --length 9 --time 2 --seed 1 -o out.svg",
    ],
    "scan": [
        "hammersley --over k=1,2 --measure k*v_length -n 5 --seed 1",
        "cbmc --over k=1,2 --measure k*v --length 9 --time 2 --seed 1",
    ],
    "validate": ["a.h5", "t.h5"],
    "fit": ["a.h5"],
    "verify": ["bggs --size 1 -n 100 --seed 1", "arak -n 100 --seed 1"],
    "compare": [
        "hammersley loop --size 2 -n 30 --seed 1",
        "a.h5 a.csv --seed 1",
        "a.h5 loop -n 30 --seed 1",
    ],
    **{name: [f"hammersley {RUN}", "a.h5"] for name in ("stats", "cut", "loops", "heights")},
}
LINES["cut"].append("t.h5")
VALUES = {
    "--over": "j=1",
    "--measure": "2",
    "--against": "gue",
    "--length": "5",
    "--time": "1",
    "--start": "points.csv",
    "--spacing": "even",
    "--count": "3",
    "--extra": "v@1",
    "--fates": "more.csv",
    "--table": "more.csv",
    "evolve --at": "1",
    "--size": "7",
    "--window": "0,13,0,14",
    "--seed": "2",
    "--replicas": "101",
    "--nu-h": "3",
    "--nu-v": "3",
    "--boundary": "empty",
    "--creations": "points.csv",
    "--ties": "weak",
    "--max-segments": "1",
    "--threads": "0",  # A good value changes nothing, by design.
    "--scheduler": " ",
    "--output": "more.csv",
    "--plot": "plot.svg",
    "--points": "more.csv",
    "--chain": "more.csv",
    "--chain-side": "upper",
    "--color": "direction",
    "--mark": "creation",
    "--view": "bullets",
    "--replay": "b.h5",
    "--crop": "0,2,0,2",
    "--replica": "1",
    "--level": "0.5",
    "--alpha": "0.1",
    "--transform": "rot180",
    "--line": "vertical",
    "--reach": "1",
    "--fit-from": "0.5",
    "--fit-to": "40",
    "--plugin": "missing.py",
    "cut --at": "3",
    "heights --at": "1,1",
}


def outcome(cli, line, *more):
    Path("run").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        shutil.copytree("inputs", "run", dirs_exist_ok=True)
        patch.chdir("run")
        result = cli(line, *more, status=None)
        files = {path.name: path.read_bytes() for path in Path().iterdir()}
    shutil.rmtree("run")
    assert result.status in (0, 1, 2), result
    # A note that an earlier run also gave, or that an option was repeated, shows nothing.
    notes = {n for n in result.err.splitlines() if "compiling" not in n and "times;" not in n}
    return (result.status, result.out, files), notes


# The explorer does not end by itself; tests/explorer has its options.
@pytest.mark.parametrize("name", [name for name in main.COMMANDS if name != "explore"])
def test_no_option_is_ignored_in_silence(cli, name, no_layout, monkeypatch):
    monkeypatch.setattr("zoo.statistics.permutation._ROUND", 20)  # So a test can stop sooner.
    Path("inputs").mkdir()
    Path("inputs/points.csv").write_text("x,y\n0.5,0.5\n")
    zoo.sample("hammersley", 12, replicas=3, seed=1).save("inputs/a.h5", "inputs/a.csv")
    zoo.sample("loop", 3, seed=1).save("inputs/b.h5")
    zoo.evolve("arak", "inputs/t.h5", length=20, time=4, replicas=2, seed=1)
    command = main.zoo.get_command(click.Context(main.zoo), name)
    for line in LINES[name]:
        plain, notes = outcome(cli, f"{name} {line}")
        assert plain[0] != 2, notes
        assert outcome(cli, f"{name} {line}")[0] == plain
        for option in command.params:
            if isinstance(option, click.Option):
                flag = option.opts[-1]
                value = [] if option.is_flag else [VALUES.get(f"{name} {flag}") or VALUES[flag]]
                changed, said = outcome(cli, f"{name} {line}", flag, *value)
                assert changed != plain or said - notes, f"zoo {name} {line} {flag}"
