"""The simulator that a user would write: a linked list, and a heap of events. It is the peer."""

import heapq
import itertools
import math
import random


class Bullet:
    __slots__ = ("alive", "left", "origin", "right", "species", "speed")


def run(speeds, meetings, alone, densities, length, time):
    """Returns the number of events on an open line. Each rule has one outcome.

    `meetings` takes a pair of species to its products, and `alone` a species to (rate, products).
    """
    rng, agenda, ticket = random.Random(1), [], itertools.count()

    def new(species, x, now, left):
        bullet = Bullet()
        speed = speeds[species]
        bullet.species, bullet.speed = species, speed(rng) if callable(speed) else speed
        bullet.origin, bullet.alive = x - bullet.speed * now, True
        bullet.left, bullet.right = left, None
        if species in alone:
            ring = now + rng.expovariate(alone[species][0])
            heapq.heappush(agenda, (ring, next(ticket), bullet, None))
        join(left, bullet)
        return bullet

    def join(left, right):
        if left:
            left.right = right
        if right:
            right.left = left
        if left and right and left.speed > right.speed:
            when = (right.origin - left.origin) / (left.speed - right.speed)
            heapq.heappush(agenda, (when, next(ticket), left, right))

    total, last, x, events = sum(densities.values()), None, 0.0, 0
    names = rng.choices(list(densities), list(densities.values()), k=math.ceil(total * length))
    for species in names:
        x += rng.expovariate(total)
        last = new(species, x, 0.0, last)
    while agenda and agenda[0][0] <= time:
        now, _, first, second = heapq.heappop(agenda)
        if not first.alive or (second and not (second.alive and first.right is second)):
            continue
        events += 1
        products = meetings[first.species, second.species] if second else alone[first.species][1]
        left, right = first.left, (second or first).right
        first.alive = (second or first).alive = False
        for species in products:
            left = new(species, first.origin + first.speed * now, now, left)
        join(left, right)
    return events
