"""A slow, plain simulator of bullets on a ring. It shares nothing with the package.

It keeps no order and no agenda. At each step it works out when every pair would meet, races that
against one clock for all other events, and moves every bullet.
"""

import itertools
import math


def run(speeds, rules, densities, length, times, rng, weights=None, summary=len):
    """Returns, for each time, the summary of each species' bullets: [name, x, speed, weight].

    A speed or a weight is a number, or a function of `rng`. A rule is (reactants, products,
    number). The number may be a function of the reactants. The products may be a function of `rng`
    and the reactants, which gives for each a name, and a speed and a weight or else None.
    """

    def new(name, x, speed=None, weight=None):
        laws = speeds[name], (weights or {}).get(name, 1)
        own = [law(rng) if callable(law) else law for law in laws]
        return [name, x, own[0] if speed is None else speed, own[1] if weight is None else weight]

    def value(number, *reactants):
        return number(*reactants) if callable(number) else number

    alone = {n: [(made, rate) for used, made, rate in rules if used == [n]] for n in speeds}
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
                    if until < wait:
                        wait, pair = until, (a, b)
            chances = [(rate * length, None, made) for used, made, rate in rules if not used]
            for bullet in bullets:
                chances += [(value(rate, bullet), bullet, made) for made, rate in alone[bullet[0]]]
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
                gone, x = ([parent], parent[1]) if parent else ([], rng.uniform(0, length))
            else:
                x = pair[1][1] = pair[0][1]
                names, draw, gone, made = sorted(b[0] for b in pair), rng.random(), [], []
                for used, products, probability in rules:
                    written = pair if used[:1] == [pair[0][0]] else pair[::-1]
                    if sorted(used) == names and (draw := draw - value(probability, *written)) < 0:
                        gone, made = written, products
                        break
            bullets = [b for b in bullets if not any(b is other for other in gone)]
            made = made(rng, *gone) if callable(made) else [[name] for name in made]
            bullets += [new(name, x, *values) for name, *values in made]
        now = time
        counts.append([summary([b for b in bullets if b[0] == name]) for name in speeds])
    return counts
