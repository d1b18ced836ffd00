"""The bullets at time 0, from a table."""

import math
from typing import Any

import numpy as np

from zoo.dynamics.state import LARGEST_DRAW
from zoo.formats.tables.columns import Layout
from zoo.formats.tables.reading import origin_of, table_from
from zoo.model.draws import RandomLaw
from zoo.model.system import Rulebook, speed_range
from zoo.model.time_config import Bullet
from zoo.runtime.errors import ZooError, unknown
from zoo.runtime.feedback import note
from zoo.runtime.plurals import count


def read_start(source: Any, rulebook: Rulebook) -> tuple[Bullet, ...]:
    """In order of place. Those at one place are in order of speed, so that they part."""
    values = ("speed", "weight") if rulebook.has_weights else ("speed",)
    layout = Layout(
        ("x",), ("species", *values), words="species", may_be_blank=values, items="bullets"
    )
    with table_from(source, layout, "start") as table:
        x = table.columns["x"]
        if "species" not in table.columns and len(rulebook.species) > 1:
            raise ZooError(f"it needs a column species, with {', '.join(rulebook.species)}")
        names = table.words or rulebook.species
        codes = table.columns.get("species", np.zeros(len(x))).astype(int).tolist()
        speeds, weights = (
            table.columns.get(key, np.full(len(x), np.nan)).tolist() for key in ("speed", "weight")
        )
        ranges = {name: list(map(float, speed_range(own))) for name, own in rulebook.speeds.items()}
        bullets, unlikely = [], []
        for row, (place, code, speed) in enumerate(zip(x.tolist(), codes, speeds, strict=True)):
            if (own := rulebook.speeds.get(name := names[code])) is None:
                raise ZooError(f"{table.place(row)}: {unknown('species', name, rulebook.species)}")
            if not isinstance(own, RandomLaw):
                if not (math.isnan(speed) or math.isclose(speed, own)):
                    raise ZooError(f"{table.place(row)}: {name} has speed {own}, not {speed!r}")
                speed = float(own)
            elif not own.text and (speed < ranges[name][0] or speed > ranges[name][1]):
                unlikely.append(row)
            if abs(weights[row]) >= LARGEST_DRAW:
                raise ZooError(f"{table.place(row)}: a weight must be below 1e100 in size")
            given = (None if math.isnan(value) else value for value in (speed, weights[row]))
            bullets.append(Bullet(place, name, *given))
        places, counts = np.unique(x, return_counts=True)
        shared = set(places[counts > 1].tolist())
        for bullet in bullets:
            if bullet.speed is None and bullet.x in shared:
                raise ZooError(f"bullets that share x = {bullet.x!r} need given speeds")
    if unlikely:
        first = bullets[unlikely[0]]
        others = f", and so for {len(unlikely) - 1:,} more" if len(unlikely) > 1 else ""
        note(
            f"{origin_of(source, 'start')}: {table.place(unlikely[0])}: {first.species} has speed "
            f"{first.speed!r}, outside the range of its law {rulebook.speeds[first.species]}. "
            f"It is used as given{others}"
        )
    if shared:
        note(f"bullets share {count(len(shared), 'place')} at the start; they part without meeting")
    return tuple(sorted(bullets, key=lambda bullet: (bullet.x, bullet.speed or 0)))
