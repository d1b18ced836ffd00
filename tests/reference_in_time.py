"""A slow, plain simulator of bullets on a ring. It shares nothing with the package.

It keeps no order and no agenda. At each step it works out when every pair would meet, races that
against one clock for all other events, and moves every bullet.
"""

import itertools
import math


def run(speeds, rules, densities, length, times, rng):
    """Returns, for each time, the number of bullets of each species.

    A speed is a number, or a function of `rng`. A rule is (reactants, products, number).
    """

    def new(name, x):
        return [name, x, speeds[name](rng) if callable(speeds[name]) else speeds[name]]

    bullets = []
    for name, density in densities.items():
        x = 0.0
        while density and (x := x + rng.expovariate(density)) < length:
            bullets.append(new(name, x))
    now, counts = 0.0, []
    for time in times:
        while True:
            wait, pair = math.inf, None
            for a, b in itertools.permutations(bullets, 2):
                if a[2] > b[2]:
                    # Two at one place have just parted, and must go round the ring to meet.
                    until = ((b[1] - a[1]) % length or length) / (a[2] - b[2])
                    wait, pair = min((wait, pair), (until, (a, b)), key=lambda item: item[0])
            chances = [(rate * length, None, made) for used, made, rate in rules if not used]
            for bullet in bullets:
                chances += [
                    (rate, bullet, made) for used, made, rate in rules if used == [bullet[0]]
                ]
            total = sum(chance[0] for chance in chances)
            alarm = rng.expovariate(total) if total else math.inf
            step = min(wait, alarm, time - now)
            for bullet in bullets:
                bullet[1] = (bullet[1] + bullet[2] * step) % length
            if step == time - now:
                break
            now += step
            if step == alarm:
                ((_, parent, made),) = rng.choices(chances, [chance[0] for chance in chances])
                gone, x = [parent], parent[1] if parent else rng.uniform(0, length)
            else:
                x = pair[1][1] = pair[0][1]
                names, draw, gone, made = sorted(b[0] for b in pair), rng.random(), [], []
                for used, products, probability in rules:
                    if sorted(used) == names and (draw := draw - probability) < 0:
                        gone, made = pair, products
                        break
            bullets = [b for b in bullets if not any(b is other for other in gone)]
            bullets += [new(name, x) for name in made]
        now = time
        counts.append([sum(bullet[0] == name for bullet in bullets) for name in speeds])
    return counts
