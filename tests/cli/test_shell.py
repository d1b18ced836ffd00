"""Pipes, process substitution and Tab completion."""

import functools
import os
import subprocess
import sys
from pathlib import Path

import pytest

import zoo


@pytest.fixture
def shell(program):
    def run(script, name="bash", status=0):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            [program(name), "-c", script],
            env={**os.environ, "PATH": path, "HOME": str(Path.cwd())},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == status, done.stderr
        return done.stdout

    return run


def test_a_pipeline(shell, cli):
    piped = shell("zoo sample ph --seed 1 -o - | zoo transform rot90 - -o - | zoo stats - -o -")
    zoo.sample("ph", seed=1).transform("rot90").save("a.csv")
    cli("stats a.csv -o table.csv")
    assert piped == Path("table.csv").read_text()


def test_process_substitution(shell):
    zoo.sample("cbmc", seed=1).save("a.h5")
    shell("""zoo sample <(printf 'model = "cbmc"\nseed = 1') -o >(cat > a.csv); wait $!""")
    assert "identical: yes" in shell("zoo compare <(cat a.h5) <(cat a.csv)")
    points = "--creations <(printf '3 1 4 2') --boundary empty"
    assert "identical: yes" in shell(f"zoo compare hammersley hammersley -n 1 {points}")
    assert shell(f"echo 2,3 | zoo heights hammersley {points} --at - -o -").endswith("0,2,3,1\n")


def test_standard_output_holds_one_thing(cli, shell):
    assert "cannot share" in cli("stats cbmc -o - --json", status=2).err
    assert "another output" in cli("cut cbmc -o - --points -", status=2).err
    assert "empty" in shell("zoo stats - < /dev/null 2>&1", status=2)
    assert shell("zoo sample cbmc --size 200 -o - 2>errors | head -c 12") == "# bullet-zoo"
    assert "rror" not in Path("errors").read_text()


@functools.cache
def completion_script(name):
    environment = {**os.environ, "_ZOO_COMPLETE": f"{name}_source"}
    return subprocess.check_output([Path(sys.executable).with_name("zoo")], env=environment)


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("zoo tr", "transform"),
        ("zoo sample ham", "hammersley"),
        ("zoo transform rot2", "rot270"),
        ("zoo compare ph cbmc --transform rot9", "rot90"),
        ("zoo sample cbmc --ties w", "weak"),
        ("zoo stats l", "loop last.h5"),
    ],
)
def test_completion(shell, line, offered):
    Path("last.h5").touch()
    for name in ("bash", "fish", "zsh"):
        Path(f".{name}").write_bytes(completion_script(name))
    place = line.count(" ")
    bash = shell(
        f'eval "$(cat .bash)"; COMP_WORDS=({line}); COMP_CWORD={place};'
        '_zoo_completion zoo; echo "${COMPREPLY[@]}"'
    )
    fish = shell(f"cat .fish | source; complete -C '{line}' | cut -f1", "fish")
    zsh = shell(
        "compdef() { :; }; compadd() { echo $completions; }; _describe() { echo ${(P)3%%:*}; };"
        f'eval "$(cat .zsh)"; words=({line}); CURRENT={place + 1};'
        "_zoo_completion; true",
        "zsh",
    )
    assert set(bash.split()) == set(fish.split()) == set(zsh.split()) == set(offered.split())
