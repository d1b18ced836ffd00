"""The two sources of a comparison, on windows that match."""

from typing import Any

import attrs

from zoo.diagram.symmetry import Symmetry
from zoo.diagram.window import WindowLike, same_size
from zoo.jobs.job import Request, RunOptions, request, workers_of
from zoo.jobs.seeds import derived_seed, new_seed
from zoo.jobs.source import (
    Source,
    is_stored,
    refuse_sampling_options,
    sampled,
    stored,
)
from zoo.model.config import DEFAULT_SIZE, parse_seed, parse_size
from zoo.runtime.errors import ZooError
from zoo.runtime.feedback import note
from zoo.sampler.plan import plan_for

_DEFAULT_REPLICAS, _FEWEST_DEFAULT_REPLICAS, _DEFAULT_WORK = 10_000, 200, 10_000_000


def open_sides(
    sides: list[Any], g: Symmetry, window: WindowLike | None, options: RunOptions
) -> tuple[list[Source], int]:
    sources = {i: stored(side, window) for i, side in enumerate(sides) if is_stored(side)}
    requests = {i: request(side, options) for i, side in enumerate(sides) if i not in sources}
    if not requests:
        refuse_sampling_options(options, allowed=("seed",))
    seeds = [options.get("seed"), *(r.options.get("seed") for r in requests.values()), new_seed()]
    seed = parse_seed(next(seed for seed in seeds if seed is not None))
    # Sizes are turned into the first side's frame, and back, by the same swap.
    step = [1, -1 if g.swap else 1]
    known = [(f.window.width, f.window.height)[:: step[i]] for i, f in sources.items()]
    if options.get("size") is not None:
        known.insert(0, parse_size(options["size"]))
    known += [
        parse_size(r.options["size"])[:: step[i]]
        for i, r in requests.items()
        if "size" in r.options
    ]
    size = known[0] if known else parse_size(DEFAULT_SIZE)
    for i, (instance, law, chosen) in requests.items():
        own = {**chosen, "size": size[:: step[i]], "seed": derived_seed(seed, f"side {i}")}
        config = Request(instance, law, own).config()
        if "replicas" not in own:
            affordable = int(_DEFAULT_WORK / plan_for(config, kept_together=False).work)
            replicas = min(max(affordable, _FEWEST_DEFAULT_REPLICAS), _DEFAULT_REPLICAS)
            config = attrs.evolve(config, replicas=replicas)
        sources[i] = sampled(config, workers_of(options))
    a, b = sources[0], sources[1]
    if not same_size(image := g.window(a.window), b.window):
        raise ZooError(
            f"the windows do not match: {a.label} is {image.width:.10g} x {image.height:.10g}"
            f"{f' after {g.name}' if g.swap else ''}, and {b.label} is {b.window.width:.10g} x "
            f"{b.window.height:.10g}. Crop one with `zoo export --crop`, or sample it again"
        )
    if a.seed is not None and a.seed == b.seed and a.replicas + b.replicas > 2:
        note("both files come from one seed, so they are not independent, as the test assumes")
    return [a, b], seed
