"""Finding the words that vary, such as user names, by comparing messages.

Each round looks at a set of messages as a whole, and makes all its merges at once. So neither the
order of the lines nor how often one comes can change the result.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator

from epiminer.core.templates.masking import VALUE, Words
from epiminer.core.templates.patterns import ANY, GAPS, takes_names
from epiminer.core.templates.wording import NAMED, PREPOSITIONS, could_be_name, tells_outcome

SEVERAL = 4
"""So many names at one place of messages that are otherwise equal show a value."""
MANY = 20
"""So many words show a value at any place, whatever they look like."""

Merge = tuple[Words, list[Words]]
"""A pattern, and the narrower ones that it replaces."""


def patterns_of(messages: Iterable[Words]) -> set[Words]:
    """Patterns such that each message fits one."""
    by_length: defaultdict[int, set[Words]] = defaultdict(set)
    for words in messages:
        by_length[len(words)].add(words)
    found: set[Words] = set()
    for patterns in by_length.values():
        # Every merge widens a gap, so this ends.
        while len(patterns) > 1 and (
            _merge(patterns, _at_one_place) or _merge(patterns, _at_several_places)
        ):
            pass
        found |= patterns
    return found


def _merge(patterns: set[Words], find: Callable[[set[Words]], Iterator[Merge]]) -> bool:
    """The largest merges go first. One that has lost a member to them waits for the next round."""
    merges = sorted(find(patterns), key=lambda merge: (-len(merge[1]), merge[0]))
    made = []
    for wider, members in merges:
        if patterns.issuperset(members):
            patterns.difference_update(members)
            made.append(wider)
    patterns.update(made)
    return bool(made)


def _at_one_place(patterns: set[Words]) -> Iterator[Merge]:
    for place, column in enumerate(zip(*patterns, strict=True)):
        if len(set(column)) == 1:
            continue
        alike: defaultdict[Words, list[Words]] = defaultdict(list)
        for pattern in patterns:
            alike[pattern[:place] + pattern[place + 1 :]].append(pattern)
        for rest, members in alike.items():
            if len(members) == 1 or GAPS.issuperset(rest):
                continue
            words = {member[place] for member in members}
            if ANY in words or _are_many(words):
                yield (*rest[:place], ANY, *rest[place:]), members
                continue
            wider = (*rest[:place], VALUE, *rest[place:])
            named = [it for it in members if it[place] == VALUE or could_be_name(it[place])]
            enough = 2 if VALUE in words else _names_needed(rest[:place])
            # Among mostly verbs or states, the other words are of that kind too.
            if len(named) >= max(enough, len(members) / 2) and takes_names(wider, place):
                yield wider, named


def _are_many(words: Collection[str]) -> bool:
    return len(words) >= MANY and sum(not tells_outcome(word) for word in words) >= MANY


def _names_needed(before: Words) -> int:
    """Fewer will do after "for" or "user", and fewer still after "for user"."""
    second, last = (word.lower() for word in ("", "", *before)[-2:])
    if last in NAMED and second in PREPOSITIONS:
        return SEVERAL - 2
    return SEVERAL - (last in NAMED or last in PREPOSITIONS)


def _at_several_places(patterns: set[Words]) -> Iterator[Merge]:
    """Where values change together, no two messages differ at one place alone.

    But the values are rarer at their places than the template's own words are.
    """
    counts = [Counter(column) for column in zip(*patterns, strict=True)]
    alike: defaultdict[Words, list[Words]] = defaultdict(list)
    for pattern in patterns:
        shares = {at: counts[at][word] for at, word in enumerate(pattern) if word not in GAPS}
        for least in set(shares.values()):
            rare = {at for at, share in shares.items() if share < least}
            if least >= SEVERAL and 0 < len(rare) <= len(shares) / 2:
                rest = tuple(VALUE if at in rare else word for at, word in enumerate(pattern))
                alike[rest].append(pattern)
    for rest, members in alike.items():
        if len(members) >= SEVERAL and (wider := _widened(rest, members)):
            yield wider, members


def _widened(rest: Words, members: list[Words]) -> Words | None:
    """Each place where the members differ must hold values by its own evidence."""
    wider = list(rest)
    for place, words in enumerate(map(set, zip(*members, strict=True))):
        if len(words) == 1:
            wider[place] = words.pop()
        elif _are_many(words):
            wider[place] = ANY
        elif (len(words) < SEVERAL and VALUE not in words) or not (
            takes_names(rest, place) and all(map(could_be_name, words - {VALUE}))
        ):
            return None
    return tuple(wider)
