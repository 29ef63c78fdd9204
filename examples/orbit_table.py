"""A strategy as a program. Run it with

    eosym compare specs/kitchen.eos --strategy-command 'python3 examples/orbit_table.py'

It lists each orbit once, and keeps the least member for all the others. A marking is held as a
sorted tuple of (place, marking, count), so Python's order is the one in which a marking is least.
"""

import json
import sys
from collections import Counter
from functools import cache

group = json.loads(sys.stdin.readline())
generators = group["generators"]
# A token-wise generator moves only the places of its own net, so it is harmless on other tokens.
token_wise = [generator for net in group["token_wise"].values() for generator in net]


def from_json(marking):
    return tuple((place, from_json(inner), count) for place, inner, count in marking)


def permute(generator, marking):
    """Renames the places at every level."""
    renamed = ((generator[place], permute(generator, inner), count) for place, inner, count in marking)
    return tuple(sorted(renamed))


def normalise(marking):
    """Makes each net-token least on its own. Tokens that become equal are merged."""
    counts = Counter()
    for place, inner, count in marking:
        counts[place, least_token_marking(inner)] += count
    return tuple(sorted((place, inner, count) for (place, inner), count in counts.items()))


@cache
def least_token_marking(inner):
    return min(orbit(token_wise, normalise(inner)))


def orbit(permutations, marking):
    seen, unexpanded = {marking}, [marking]
    while unexpanded:
        member = unexpanded.pop()
        for permutation in permutations:
            image = normalise(permute(permutation, member))
            if image not in seen:
                seen.add(image)
                unexpanded.append(image)
    return seen


def answer(value):
    # eosym waits for each line, so it must not stay in a buffer.
    print(json.dumps(value), flush=True)


answer({"guarantee": "least"})
least = {}
for line in sys.stdin:
    marking = from_json(json.loads(line))
    if marking not in least:
        members = orbit(generators, marking)
        least.update(dict.fromkeys(members, min(members)))
    answer(least[marking])
