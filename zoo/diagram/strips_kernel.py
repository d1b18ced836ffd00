"""Deal segments out to strips. `runtime.jit` has the rules of a kernel file."""

from zoo.runtime.arrays import Floats, Integers


def find_strips(
    borders: Floats, guesses: Integers, low: Floats, high: Floats, firsts: Integers, ends: Integers
) -> int:
    """Note the first strip that each range meets, and count those in each strip into `ends`.

    `guesses` has the strip at the start of each of many equal steps. Returns the number of an inner
    border on which a range ends, or else 0.
    """
    scale, last = (len(guesses) - 1) / (borders[-1] - borders[0]), len(borders) - 2
    for row in range(len(low)):
        strip = guesses[int((low[row] - borders[0]) * scale)]
        while strip > 0 and low[row] < borders[strip]:
            strip -= 1
        while strip < last and low[row] >= borders[strip + 1]:
            strip += 1
        if strip > 0 and low[row] == borders[strip]:
            return int(strip)
        firsts[row] = strip
        ends[strip] += 1
        while strip < last and high[row] >= borders[strip + 1]:
            strip += 1
            if high[row] == borders[strip]:
                return int(strip)
            ends[strip] += 1
    return 0


def deal(
    borders: Floats,
    reach: Floats,
    firsts: Integers,
    rows: tuple[Floats, Floats, Floats],
    places: Integers,
    sizes: Integers,
    dealt: Floats,
) -> None:
    """Each strip gets three columns of its size, which start at its entry in `places`."""
    for row in range(len(reach)):
        strip = firsts[row]
        while True:
            for column in range(3):
                dealt[places[strip] + column * sizes[strip]] = rows[column][row]
            places[strip] += 1
            strip += 1
            if strip == len(sizes) or reach[row] < borders[strip]:
                break
