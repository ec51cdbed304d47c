"""The algorithms and the keys, as the library describes them."""

from dataclasses import dataclass, field

from . import _core


@dataclass(frozen=True)
class Key:
    """A key of the experiment file, or a parameter of an algorithm, in words."""

    name: str
    help: str
    takes: str
    default: str


@dataclass(frozen=True)
class Algorithm:
    """An entry of the catalogue. Its `parameters` are keywords of `solve`."""

    name: str
    label: str = field(repr=False)
    family: str = field(repr=False)
    summary: str
    condition: str = field(repr=False)
    memory: str = field(repr=False)
    source: str = field(repr=False)
    parameters: dict[str, Key] = field(repr=False)


def algorithms() -> dict[str, Algorithm]:
    """The catalogue, by name.

    >>> import sinoptic
    >>> "subsets" in sinoptic.algorithms()["saga"].parameters
    True
    """
    entries = {}
    for (name, label, family, summary, condition, memory, source), described in _core.algorithms():
        parameters = {parameter[0]: Key(*parameter) for parameter in described}
        entries[name] = Algorithm(name, label, family, summary, condition, memory, source, parameters)
    return entries


def keys() -> dict[str, Key]:
    """The keys of the experiment file, but for those of a run. As a keyword, the last word of one is enough.

    >>> import sinoptic
    >>> sinoptic.keys()["objective.lower"].help
    'The least value of a pixel.'
    """
    return {described[0]: Key(*described) for described in _core.keys()}
