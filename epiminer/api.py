"""The commands as functions.

Every option of a command is a keyword, with `_` for `-`: `--split-gap` is `split_gap`, and
`--from` is `from_`. That includes the options of plugins. `plugin=` takes the path of a `.py`
file, a module, a class, or a list of those; `client=` takes a Dask client.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Literal

from epiminer.commands import contrast as _contrast
from epiminer.commands import discover as _discover
from epiminer.commands import explain as _explain
from epiminer.commands import mine as _mine
from epiminer.commands import rank as _rank
from epiminer.commands import run as _run
from epiminer.commands import summarize as _summarize
from epiminer.commands.checking.options import CHECK, LEARN
from epiminer.commands.request import Command, Request
from epiminer.core.checks.check import Check
from epiminer.core.episodes.episode import Episode
from epiminer.core.explanations.explanation import Explanation
from epiminer.core.options.reading import Reading
from epiminer.core.plugin_system.ranker import Ranker
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.results.result import Result
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.loading.given_episodes import routine_of

if TYPE_CHECKING:
    from epiminer.checking.model import Model

Routines = Episode | Routine | str | Iterable[Episode | Routine | str]
Support = int | float | str
Size = int | Literal["auto", "none"] | None
Top = int | Literal["all"] | None
OneRanker = str | Ranker | type[Ranker]
Rankers = OneRanker | Sequence[OneRanker]
Tail = Literal["exact", "paper"]
_RANKERS = ("combined", "independence")


def read(data: Any, **options: Any) -> SequenceDatabase:
    """Read sequences from a path, several paths, an open file, a data frame or a list of lists.

    The other functions take the same as their `data`; reading first only saves reading again.

    >>> read([["log in", "search", "pay"], ["search", "pay"]], ignore="search")
    <SequenceDatabase: 2 sequences, 3 events, 2 labels>
    """
    return _request(Command("read", (Reading,), one_sequence_is_fine=True), options).read(data)


def discover(
    data: Any,
    episodes: Any = None,
    *,
    episode: Episode | str | Iterable[Episode | str] | None = None,
    top: Top = 20,
    alpha: float = 0.05,
    max_size: int | None = None,
    **options: Any,
) -> Result:
    """The patterns that explain the events, each whole and once. It needs no thresholds.

    Given `episodes` (a result, a list, or the path of stored rows), it fits those and searches
    for nothing.

    >>> data = [[n, "a", "b", "c", -n] for n in range(1, 41)]
    >>> row = discover(data)[0]
    >>> print(row.episode, row.occurrences)
    a -> b -> c 40
    """
    chosen = {"top": top, "alpha": alpha} | ({} if max_size is None else {"max_size": max_size})
    return _discover.discover(
        _request(_discover.DISCOVER, chosen | options), data, episodes, episode
    )


def learn(
    data: Any, episodes: Any = None, *, episode: Routines | None = None, **options: Any
) -> Model:
    """What is normal in the data: its routines, counts and delays, and how it was read.

    Given `episodes` (a result, a list, or the path of stored rows), those are the routines.

    >>> learn(200 * ["abcd"])
    <Model: 1 routine, from 200 cases>
    """
    from epiminer.commands.checking import learn as _learn

    return _learn.learn(_request(LEARN, options), data, episodes, episode)


def check(
    data: Any,
    against: Any = None,
    *,
    episode: Routines | None = None,
    episodes: Any = None,
    **options: Any,
) -> Check:
    """The cases that break the routines, oddest first, each with its reasons.

    `against` is a `Model`, the path of one, or normal data. Without it the routines are those of
    `episode` and `episodes`, or else the data's own. At most `alpha` (0.01) of normal cases are
    flagged.

    >>> row = check(["abcd", "abdc", "abcxd"], against=200 * ["abcd"])[1]
    >>> print(row.index, row.reasons[0].text)
    2 x is new; no normal case has it
    """
    from epiminer.commands.checking import check as _check

    return _check.check(_request(CHECK, options), data, against, episodes, episode)


def contrast(
    data: Any,
    by: str | Iterable[Any] | None = None,
    *,
    by_event: str | None = None,
    by_duration: str | timedelta | float | None = None,
    by_file: bool = False,
    min_support: Support = "auto",
    max_size: Size = "auto",
    alpha: float = 0.05,
    top: Top = 20,
    **options: Any,
) -> Result:
    """The few episodes that tell groups of sequences apart, beyond their lengths and each other.

    `by` is a column, a test on one such as "age>=65", one value for each sequence, or a dict or
    Series from case id to value. The other three `by` keywords are other ways to make groups.

    >>> data = 40 * ["xaby"] + 10 * ["xbay"] + 10 * ["xaby"] + 40 * ["xbay"]
    >>> row = contrast(data, by=50 * ["late"] + 50 * ["prompt"])[0]
    >>> print(row.episode, row.favours, row.groups["late"]["share"], row.groups["prompt"]["share"])
    a -> b late 0.8 0.2
    """
    groups = {"by": by, "by_event": by_event, "by_duration": by_duration, "by_file": by_file}
    chosen = {"min_support": min_support, "max_size": max_size, "alpha": alpha, "top": top}
    return _contrast.contrast(_request(_contrast.CONTRAST, groups | chosen | options), data)


def mine(
    data: Any,
    *,
    min_support: Support = "auto",
    max_size: Size = "auto",
    min_size: int = 1,
    top: Top = "all",
    **options: Any,
) -> Result:
    """The frequent closed strict episodes, by falling support.

    An episode is closed if no edge or event can be added without losing a supporting sequence.
    `min_support` is a number of sequences, or a share such as 0.005 or "0.5%".
    `shape` can be "serial" or "parallel", and `maximal=True` keeps what no frequent one contains.

    >>> for row in mine(["abcd", "acbd", "ad"], min_support=2):
    ...     print(row.support, row.episode)
    3 a -> d
    2 a -> (b, c) -> d
    """
    chosen = {"min_support": min_support, "max_size": max_size, "min_size": min_size, "top": top}
    return _mine.mine(_request(_mine.MINE, chosen | options), data)


def run(
    data: Any,
    *,
    min_support: Support = "auto",
    max_size: Size = "auto",
    ranker: Rankers = _RANKERS,
    tail: Tail = "exact",
    top: Top = 20,
    alpha: float | None = None,
    **options: Any,
) -> Result:
    """Mine, and rank by how far each support exceeds what a model predicts.

    A score is -ln P(support >= observed). With `alpha`, only significant episodes are kept.

    >>> best = run(10 * ["xaby", "abzw", "wzyx"], min_support=20)[0]
    >>> print(best.episode, best.support, round(best.score), best.significant)
    a -> b 20 25 True

    Reference: Tatti, *Ranking Episodes using a Partition Model*.
    """
    chosen = {"min_support": min_support, "max_size": max_size, "top": top, "alpha": alpha}
    return _run.run(_request(_run.RUN, chosen | options, ranker=ranker, tail=tail), data)


def rank(
    data: Any,
    episodes: Any = None,
    *,
    episode: Episode | str | Iterable[Episode | str] | None = None,
    ranker: Rankers = _RANKERS,
    tail: Tail = "exact",
    top: Top = "all",
    alpha: float | None = None,
    **options: Any,
) -> Result:
    """Score given episodes, best first. They are the candidates, and so each other's rivals.

    `episodes` is the path of stored rows, a result, or a list of episodes or their notation.

    >>> result = rank(10 * ["xaby", "abzw", "wzyx"], ["a, b", "a -> b"])
    >>> print(result[1].episode, "is explained by", result[1].explained_by["combined"])
    a, b is explained by a -> b
    """
    request = _request(_rank.RANK, options, ranker=ranker, tail=tail, top=top, alpha=alpha)
    return _rank.rank(request, data, episodes, episode)


def summarize(
    data: Any,
    *,
    min_support: Support = "auto",
    max_size: Size = "auto",
    alpha: float = 0.05,
    **options: Any,
) -> Result:
    """The few significant episodes that do not explain each other. It takes `run`'s options.

    >>> data = [["a", "b", "c", n] for n in range(40)] + [[n, "c", -n] for n in range(200)]
    >>> for row in summarize(data, min_support=10):
    ...     print(row.episode)
    a -> b -> c
    """
    chosen = {"min_support": min_support, "max_size": max_size, "alpha": alpha}
    return _summarize.summarize(_request(_summarize.SUMMARIZE, chosen | options), data)


def explain(
    data: Any, episode: Episode | Routine | str, *, tail: Tail = "exact", **options: Any
) -> Explanation:
    """How often and how soon a pattern's first step leads to the rest, and where it occurs.

    An episode also gets its score under each model. Unless it is serial this mines, as `run` would
    with the same options, to find the stricter orders that might explain it.

    >>> why = explain(10 * ["xaby", "abzw", "wzyx"], "a -> b -> y")
    >>> why.row.sentence()
    'seen in 10 sequences; a -> b with an unrelated y predicts 3.1'
    >>> why.matches.positions[0].tolist()
    [1, 2, 3]
    """
    return _explain.explain(
        _request(_explain.EXPLAIN, options, tail=tail), data, routine_of(episode)
    )


def _request(command: Command, options: dict[str, Any], **more: Any) -> Request:
    given = options | more
    registry = Registry.of(given.pop("plugin", None))
    # Elsewhere None means "not given", but for these two it is the natural way to say "no limit".
    for name, no_limit in ("max_size", "none"), ("top", "all"):
        if name in given and given[name] is None:
            given[name] = no_limit
    return Request(command, registry, given)
