"""What the tags of a row mean, as docs/lexicons.md says, for `compare_lookup.py`.

This shares nothing with the compiler's reader. It knows the tags that the shared tables have,
and it multiplies every disjunction out.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import product

# A feature and its tags, as a regular expression. After a colon stands the feature that refines it.
SCHEMA = {
    "AKTIONSART": "STAT",
    "AKTIONSART:EVENT_CLASS": "SEMEL",
    "AKTIONSART:DURATIVITY": "DUR",
    "ANIMACY": "ANIM",
    "ARGUMENT_AB": r"ARGAB\d\w*",
    "ARGUMENT_ER": r"ARGER\d\w*",
    "ASPECT": "IPFV|PFV",
    "ASPECT:+PERFECT": "PRF",
    "ASPECT:+PROGRESSIVE": "PROG",
    "ASPECT:+PROSPECTIVE": "PROSP",
    "ASPECT:+ITERATIVE": "ITER",
    "ASPECT:+HABITUAL": "HAB",
    "CASE": r"(\+?(NOM|ACC|ERG|ABS|DAT|GEN|INS|COM|VOC|EQTV|FRML|ESS|ALL|ABL|TERM|LOC|PROL|IN))+",
    "COMPARISON": "CMPR|SPRL",
    "DEFINITENESS": "DEF|INDF|NDEF",
    "DEIXIS": "PROX|REMT",
    "FINITENESS": "FIN|NFIN",
    "GENDER": r"MASC|FEM|NEUT|BANTU\d+",
    "INFORMATION_STRUCTURE": "FOC",
    "INTERROGATIVITY": "DECL",
    "MOOD": "IND|SBJV|IMP",
    "MOOD:+CONDITIONAL": "COND",
    "MOOD:MODALITY": "INTEN|POT|OBLIG|PERM|OPT",
    "NUMBER": "SG|DU|PL",
    "PART_OF_SPEECH": r"N|PROPN|V|ADJ|ADV|PRO|DET|NUM|V\.(PTCP|CVB|MSDR)",
    "PERSON": "1|2|3",
    "PERSON:CLUSIVITY": "INCL|EXCL",
    "POLARITY": "POS|NEG",
    "POLITENESS": "INFM|FORM",
    "POLITENESS:REFERENT": "ELEV|HUMB",
    "POLITENESS:ADDRESSEE": "POL",
    "POLITENESS:REGISTER": "FOREG",
    "POLITENESS:+COLLOQUIAL": "COL",
    "POSSESSION": r"PSS(B?\d\w*|R[SP])",
    "POSSESSION:ALIENABILITY": "ALN",
    "POSSESSION:+POSSESSED": "PSSD",
    "TENSE": "PRS|PST|FUT",
    "TENSE:REMOTENESS": "IMMED|RCT|RMT",
    "VALENCY": "INTR",
    "VALENCY:+RECIPROCAL": "RECP",
    "VALENCY:+CAUSATIVE": "CAUS",
    "VOICE": "ACT|PASS|ANTIP",
    "VOICE:DIRECTION": "INV",
}


def axis(tag: str) -> str | None:
    return next((name for name, tags in SCHEMA.items() if re.fullmatch(tags, tag)), None)


@cache
def without_category(tags: str) -> tuple[str, str]:
    """The first part of speech among `tags`, or else the first tag, and the others."""
    listed = re.split("[;|]", tags)
    category = next((tag for tag in listed if axis(tag) == "PART_OF_SPEECH"), listed[0])
    listed.remove(category)
    return category, ";".join(listed)


def flatten(tags: str, is_verb: bool) -> Iterator[tuple[str, str]]:
    """Each simple tag, after the path of the structure that it describes."""
    paths = [""]
    for tag, bracket in re.findall(r"([^;,|()]*)([;,|()]?)", tags):
        if bracket == "(" and (is_verb or tag == "PSS"):
            paths.append(f"{paths[-1]}{tag}.")
            continue
        parts = [tag] if axis(tag) or not axis(tag.split("+")[0]) else tag.split("+")
        yield from ((paths[-1], one) for part in parts for one in part.split("/") if one)
        if bracket == "(":
            paths.append(paths[-1])
        elif bracket == ")":
            paths.pop()


def readings(category: str, tags: str, listed: dict[str, str]) -> Iterator[dict[str, str]]:
    """The values that a row may give to its features. `listed` has the features of `%values`."""
    rivals: dict[tuple[str, str], list[str]] = defaultdict(list)
    for path, tag in flatten(tags, category == "V"):
        name = listed.get(tag) or axis(tag)
        rivals[path, name or tag].append(tag if name else "True")
    # The first tag of a dimension in the schema's order gives it its value.
    order = list(SCHEMA)
    keys = sorted(rivals, key=lambda key: order.index(key[1]) if key[1] in SCHEMA else 0)
    for chosen in product(*(rivals[key] for key in keys)):
        values: dict[str, str] = {}
        for (path, name), tag in zip(keys, chosen, strict=True):
            dimension, _, own = name.partition(":") if name in SCHEMA else (name, "", "")
            values.setdefault(path + dimension, tag)
            if own:
                values[path + own.lstrip("+")] = "True" if own.startswith("+") else tag
        subject = {path[4:]: tag for path, tag in values.items() if path.startswith("NOM.")}
        yield subject | values
