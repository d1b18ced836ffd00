"""List the public surface, a line for each thing that a program may rely on.

`python tests/surface.py > tests/data/surface-RELEASE.txt` pins it when a release is made.
"""

import contextlib
import inspect
import io
import json
import tempfile
import typing

import attrs
import click

import zoo
from zoo.cli import main

# Each gives one JSON document. They run in order, in one folder.
RUNS = """
models
plugins
show cbmc
show hammersley
sample loop --size 30 -n 2 --seed 1 -o a.h5
sample --replay a.h5
transform rot90 a.h5 -o b.h5
export a.h5 -o a.csv
validate a.h5
stats a.h5
fit a.h5
compare cbmc loop --size 2 -n 200 --seed 1
verify hammersley -n 100 --seed 1
cut a.h5
loops a.h5
heights hammersley --seed 1
show arak
evolve three-speed --length 9 --time 1 --seed 1
scan cbmc --over size=1,2,4 --measure v_exit --fit -n 20 --seed 1
stats cbmc -n 20 --measure v_exit --against gue --seed 1
loops loop --size 100 -n 4 --fit-from 2 --seed 1
show traffic
evolve cbmc --extra v@1 --length 9 --time 1 -n 2 --seed 1 --measure count(differs)
stats cbmc --length 9 --time 1 -n 2 --seed 1
fit cbmc --length 9 --time 1 --seed 1
"""


def arguments(owner, function):
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind is parameter.VAR_KEYWORD:
            (options,) = typing.get_args(typing.get_type_hints(function)[name])
            yield from (f"{owner}({option}=)" for option in options.__annotations__)
        elif parameter.kind is parameter.VAR_POSITIONAL:
            yield f"{owner}(*) from place {place}"
        else:
            yield f"{owner}({name}=)"
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"{owner}({name}) in place {place}"
            if parameter.default is not parameter.empty:
                yield f"{owner}({name}) is optional"


def members(owner, kind):
    for name in dir(kind):
        if not name.startswith("_") and not hasattr(Exception, name):
            yield f"{owner}.{name}"
            if inspect.isroutine(member := getattr(kind, name)):
                yield from arguments(f"{owner}.{name}", member)


def python_names():
    for name in zoo.__all__:
        value = getattr(zoo, name)
        yield f"zoo.{name}"
        if inspect.isfunction(value) or attrs.has(value):
            yield from arguments(f"zoo.{name}", value)
        if inspect.isclass(value):
            yield from members(f"zoo.{name}", value)
    diagram = zoo.sample("loop", 3, seed=1)
    for name in ("window", "vertical", "horizontal"):
        yield from members(f"diagram.{name}", type(getattr(diagram, name)))
    for name in ("cut", "loops"):
        yield from members(f"diagram.{name}()", type(getattr(diagram, name)()))
    yield from keys("diagram.provenance", diagram.provenance)
    yield from (f"model {model.name}" for model in zoo.models())


def flags():
    context = click.Context(main.zoo)
    commands = {"": main.zoo} | {n: main.zoo.get_command(context, n) for n in main.COMMANDS}
    for name, command in commands.items():
        for parameter in command.params:
            if isinstance(parameter, click.Option):
                yield from (f"zoo {name} {flag}" for flag in parameter.opts)


def keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)


def json_keys():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for line in RUNS.strip().splitlines():
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                main.run([*line.split(), "--json"])
            yield from keys(f"json {line.split()[0]}", json.loads(printed.getvalue()))


def surface():
    # A history comes from `load`, and how it holds its tracks is not promised.
    internal = ("zoo.History(", "zoo.History.rows", "zoo.History.offsets")
    found = {*python_names(), *flags(), *json_keys()}
    return {line for line in found if not line.startswith(internal)}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
