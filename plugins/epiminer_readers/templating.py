"""Messages as labels: their templates."""

from collections.abc import Iterable, Sequence
from math import inf

from epiminer import LimitError, Source, Templates
from epiminer_readers.cells import Cells
from epiminer_readers.coding import Codes

_BATCH = 4096


def templated(texts: Sequence[str], source: Source, rows: int | None = None) -> list[str]:
    """The template of each of the distinct texts in so many `rows`. What is empty stays so."""
    filled = [text for text in texts if text]
    starts = range(0, len(filled), _BATCH)
    batches = (Cells(*Templates.spans_of(filled[at : at + _BATCH])) for at in starts)
    labels, codes = labels_of(batches, source, rows / max(len(filled), 1) if rows else inf)
    found = map(labels.__getitem__, codes.tolist())
    return [text and next(found) for text in texts]


def labels_of(messages: Iterable[Cells], source: Source, repeats: float) -> tuple[list[str], Codes]:
    """Labels, and which of them each message has. The source's templates gain the new ones."""
    try:
        source.templates, labels, codes = source.templates.labelled(messages, repeats)
    except LimitError as error:
        raise source.error(
            f"{error}, so no pattern can recur; take the labels from a part of the line, as in "
            "--extract 'kind=REGEX' --event kind, or for prose give --from text"
        ) from None
    return labels, codes
