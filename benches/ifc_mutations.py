"""Seeded changes to single values of an exchange file."""

import random
import re
from collections import defaultdict
from dataclasses import dataclass

INSTANCE = re.compile(r"^#(\d+) ?= ?(\w+)\((.*)\);\r?$", re.MULTILINE)
TOKEN = re.compile(r"'(?:[^']|'')*'|#\d+|\.[A-Z]\w*\.|-?\d+\.\d*(?:E[-+]?\d+)?|-?\d+|\w+")


@dataclass(frozen=True)
class Mutation:
    instance: int
    start: int
    end: int
    text: str


def apply(text: str, mutations: list[Mutation]) -> str:
    pieces, done = [], 0
    for mutation in sorted(mutations, key=lambda it: it.start):
        pieces += [text[done : mutation.start], mutation.text]
        done = mutation.end
    return "".join(pieces) + text[done:]


def draw(text: str, count: int, rng: random.Random) -> list[Mutation]:
    """At most one change to an instance. Each entity is as likely as another, however rare."""
    by_entity: dict[str, list[re.Match[str]]] = defaultdict(list)
    entity_of = {}
    for instance in INSTANCE.finditer(text):
        by_entity[instance[2]].append(instance)
        entity_of[f"#{instance[1]}"] = instance[2]
    entities = sorted(by_entity)
    mutations = {}
    for _ in range(count):
        peers = by_entity[rng.choice(entities)]
        instance = rng.choice(peers)
        tokens = list(TOKEN.finditer(text, *instance.span(3)))
        if not tokens:
            continue
        place = rng.randrange(len(tokens))
        token = tokens[place]
        start, end = token.span()
        if token[0][0].isalpha():
            continue
        # The same place in another instance of the entity gives a plausible wrong value.
        borrowed = TOKEN.findall(rng.choice(peers)[3])[place : place + 1]
        choices = [it for it in borrowed if not it[0].isalpha()] + ["$"]
        if token[0] in entity_of:
            for entity in [entity_of[token[0]], entity_of[token[0]], rng.choice(entities)]:
                choices.append(f"#{rng.choice(by_entity[entity])[1]}")
        elif token[0].startswith("'"):
            choices += ["''", "'Other'"]
        elif token[0].startswith("."):
            choices += [".USERDEFINED.", ".NOTDEFINED.", ".F."]
        else:
            choices += ["0.", "-1.", "1.E6"] if "." in token[0] else ["0", "-1", "400"]
        replacement = rng.choice(choices)
        if text[start - 1] == "," and text[end : end + 2] in ("),", "))") and rng.random() < 0.4:
            start, replacement = start - 1, ""
        if replacement != token[0]:
            mutations[instance[1]] = Mutation(int(instance[1]), start, end, replacement)
    return list(mutations.values())
