"""What labels are called where they stand without the notation."""

from epiminer import Episode, Result, Row, printable, shortened

_LONGEST_TEMPLATE = 88


def labels_of(row: Row) -> tuple[str, ...]:
    return row.episode.labels if row.routine is None else row.routine.steps


def plain_name(label: str) -> str:
    """In quotes only if odd spaces or characters would be lost without them."""
    is_clear = label and label == " ".join(label.split()) and not label.startswith('"')
    return label if is_clear and printable(label) == label else str(Episode([label]))


class Names:
    """Long templates of a log's messages are shortened. No two labels get the same name."""

    def __init__(self, result: Result) -> None:
        self._short: dict[str, str] = {}
        if result.database.templates:
            self._short = shortened(
                (x for row in result for x in labels_of(row)), _LONGEST_TEMPLATE
            )

    def __call__(self, label: str) -> str:
        return plain_name(self._short.get(label, label))

    def episode(self, episode: Episode) -> Episode:
        if not self._short:
            return episode
        return Episode((self._short.get(x, x) for x in episode.labels), episode.edges)
