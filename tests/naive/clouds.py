"""The cloud field, one value at a time, in Python's own integers."""

import math

WORD = 2**64


def draw(seed, octave, place):
    bits = (place * 0x9E3779B97F4A7C15 + (seed * 64 + octave) * 0xD1342543DE82EF95) % WORD
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % WORD
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % WORD
    high, low = divmod(bits ^ bits >> 31, 2**32)
    return (high - low) / 2**32 * math.sqrt(6)


def field_at(seed, place, weights, octave):
    if octave == len(weights):
        return 0.0
    parent, other = place // 2, place // 2 + (1 if place % 2 else -1)
    coarser = 0.75 * field_at(seed, parent, weights, octave + 1) + 0.25 * field_at(seed, other, weights, octave + 1)
    return coarser + weights[octave] * draw(seed, octave, place)
