"""What the steps of a deck mean for their stress."""

from collections.abc import Iterator
from contextlib import suppress

from fepost_readers.deck.cards import Card, number
from fepost_readers.errors import InputError

_LOADS = ("CLOAD", "DLOAD", "DSLOAD")
_NON_LINEAR = {"PLASTIC": "*PLASTIC", "CONTACT": "contact", "CONTACTPAIR": "contact"}


def step_cautions(cards: list[Card]) -> dict[int, tuple[str, ...]]:
    """Step number -> why its stress may not be that of one unit load."""
    model, *steps = _by_step(cards)
    causes = {_NON_LINEAR[card.keyword] for card in model if card.keyword in _NON_LINEAR}
    if all(card.name("TYPE") == "TIED" for card in model if card.keyword.startswith("CONTACT")):
        causes.discard("contact")
    acting: dict[tuple[str, ...], int] = {}
    cautions = {}
    for index, step in enumerate(steps, 1):
        if "PERTURBATION" in step[0].parameters:  # linear, and with no loads but its own
            continue
        if "NLGEOM" in step[0].parameters and step[0].name("NLGEOM") != "NO":
            causes.add("NLGEOM")
        if len(steps) > 1:
            _apply_loads(step, index, acting)
        cautions[index] = tuple(_cautions(index, acting, causes))
    return cautions


def local_steps(cards: list[Card]) -> frozenset[int]:
    """Those for which CalculiX writes local axes. A request holds until a step makes a new one."""
    found, is_local = set(), False
    for index, step in enumerate(_by_step(cards)):
        if requests := [card for card in step if card.keyword in ("ELFILE", "ELEMENTOUTPUT")]:
            is_local = any(card.name("GLOBAL") == "NO" for card in requests)
        if is_local:
            found.add(index)
    return frozenset(found)


def _by_step(cards: list[Card]) -> list[list[Card]]:
    """The cards before the first step, and then those of each."""
    steps: list[list[Card]] = [[]]
    for card in cards:
        if card.keyword == "STEP":
            steps.append([])
        steps[-1].append(card)
    return steps


def _apply_loads(step: list[Card], index: int, acting: dict[tuple[str, ...], int]) -> None:
    """`acting` holds the keyword, place and direction of each load, and the step that set it."""
    for card in (card for card in step if card.keyword in _LOADS):
        if card.name("OP") == "NEW":
            for key in [key for key in acting if key[0] == card.keyword and acting[key] < index]:
                del acting[key]
        for row in card.rows():
            key = (card.keyword, *map(str.upper, row[:2]))
            acting[key] = index
            with suppress(InputError):
                if len(row) > 2 and not number(row[2]):
                    del acting[key]


def _cautions(index: int, acting: dict[tuple[str, ...], int], causes: set[str]) -> Iterator[str]:
    kept = next(((key[0], step) for key, step in acting.items() if step < index), None)
    if kept:
        yield (
            f"Step {index} still carries the *{kept[0]} of step {kept[1]}, so its stress is that "
            f"of both. If it stands for one load, add *{kept[0]}, OP=NEW to it and solve again."
        )
    if causes:
        yield (
            f"Step {index} is not linear ({', '.join(sorted(causes))}), so scaling or adding its "
            "stress as a unit load is not exact. An event with `steps` takes it as it is."
        )
