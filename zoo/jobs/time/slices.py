"""The bullets of a history at one time, as points on a line."""

from collections.abc import Iterator

from zoo.diagram.cut import Line
from zoo.history.cut import bullets_at
from zoo.history.geometry import TrackSet
from zoo.jobs.source import Slices
from zoo.jobs.time.exact import Expected
from zoo.model.time_config import EvolveConfig
from zoo.runtime.feedback import note
from zoo.statistics.point_process import Points
from zoo.streams.stream import Stream
from zoo.theory.slices import law_at_time


def slices_at(
    stream: Stream[TrackSet], time: float, config: EvolveConfig | None, exact: Expected
) -> Slices:
    """`config` is a run that has its law, and `exact` what is expected at that time."""
    frame, rulebook = stream.frame, config.rulebook if config else None
    low, high, bullets = 0.0, frame.length, 0
    for found in bullets_at(stream, time, rulebook):
        low, high = found.position.min(initial=low), found.position.max(initial=high)
        bullets += len(found.position)

    def batches() -> Iterator[Points]:
        for found in bullets_at(stream, time, rulebook):
            yield found._replace(position=found.position - low)

    line = Line("time", time, float(high - low))
    if line.length > frame.length:
        note(
            f"the bullets of all replicas have spread over [{low:.6g}, {high:.6g}], and these "
            "densities are over that; those of evolve and stats are over the start's length"
        )
    densities = {name: float(curve[0]) for name, curve in exact.densities.items()}
    poisson = densities if exact.is_poisson else None
    law = law_at_time(config, time, poisson) if config else None
    gap = line.length * stream.replicas / max(bullets, 1)
    return Slices(line, list(frame.species), law, batches, gap)
