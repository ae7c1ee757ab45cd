"""An explanation in sentences."""

from epiminer.core.explanations.anyway import rest_of
from epiminer.core.explanations.assessment import Assessment
from epiminer.core.results.keys import matching_record
from epiminer.core.results.rule import first_steps, needed_part
from epiminer.core.routines.routine import Routine
from epiminer.core.sequences.database import SequenceDatabase
from epiminer.core.text import counted, duration, percent, rounded

_MOST_NAMED = 3


def answer(facts: Assessment) -> list[str]:
    """After the first steps, how often and how soon the rest follows."""
    needed, database = needed_part(facts.routine), facts.database
    first, rest = first_steps(needed), rest_of(needed)
    rule, limit = facts.starts or facts.rule, limit_of(database)
    sentences = [_started(facts, first)]
    if not rule["started"] or (first == needed and not (limit and needed.kind == "order")):
        return sentences + _spans(facts, rule)
    subject = str(rest) if rest and len(rest.steps) <= _MOST_NAMED else "The rest"
    verb = "They come together" if first == needed else f"{subject} follows"
    completed, late, never = (
        f"in {rule[key]:,}{whole} ({percent(rule[key] / rule['started'])})"
        for key, whole in (
            ("completed", f" of the {rule['started']:,}"),
            ("late", ""),
            ("never", ""),
        )
    )
    parts = [f"{verb} {limit} {completed}" if limit else f"{verb} {completed}"]
    parts += [f"{'further apart' if first == needed else 'later'} {late}"] * bool(limit)
    parts += [f"never {never}"] * (first != needed)
    sentences.append(f"{', '.join(parts[:-1])}, and {parts[-1]}.")
    return sentences + _anyway(facts, limit) + _spans(facts, rule)


def _started(facts: Assessment, first: Routine) -> str:
    database, noun = facts.database, noun_of(facts.database)
    named = str(first)
    if first.kind == "order":
        named = f"{', '.join(map(str, first.parts[:-1]))} and {first.parts[-1]}"
    verb = "occur" if first.kind == "order" else "occurs"
    holders = f"{facts.rule['started']:,} of the {counted(database.total_weight, noun)}"
    if facts.starts is None:
        return f"{named} {verb} in {holders}."
    times = counted(facts.starts["started"], "time")
    return f"{named} {verb} {times}{f', in {holders}' if database.total_weight > 1 else ''}."


def _anyway(facts: Assessment, limit: str) -> list[str]:
    words = {
        "after_other_events": "after {} of the other events",
        "at_any_moment": "at {} of all moments",
    }
    chances = [words[key].format(percent(chance)) for key, chance in facts.anyway.items()]
    if not chances:
        return []
    if limit:
        return [f"It would follow that soon anyway {', and '.join(chances)}."]
    option = "--window 10" if facts.database.times is None else "--within"
    return [f"It would follow anyway {chances[0]}; {option} asks whether it follows soon."]


def _spans(facts: Assessment, rule: dict[str, int]) -> list[str]:
    """A routine with branches has its figures in its outline."""
    if not facts.routine.is_plain or len(facts.routine.steps) == 1:
        return []
    plain, sentences = has_plain_times(facts.database), []
    in_time = "in time" if facts.database.matching.limits_span else "that finish"
    for span, which in (
        (facts.row.span, f"the {rule['completed']:,} {in_time}"),
        (facts.span_without_limit, f"all {rule['completed'] + rule['late']:,} that finish"),
    ):
        if span:
            median, p90 = (duration(span[key], plain) for key in ("median", "p90"))
            sentences.append(f"For {which}, the median is {median}; 90% are within {p90}.")
    return sentences


def sentence(facts: Assessment) -> str:
    """The support, beside what the best model predicts unless that cannot be."""
    if facts.best is None or facts.best.expected <= facts.holders + 0.5:
        return facts.row.sentence()
    holders = counted(facts.holders, "sequence")
    return f"seen in {facts.row.support:,} of the {holders} with all its labels"


def has_scores(facts: Assessment) -> bool:
    """Whether the models see enough of this data for their figures to be quoted."""
    is_possible = facts.best is not None and facts.best.expected <= facts.holders + 0.5
    return is_possible and facts.database.total_weight > 1


def verdict(facts: Assessment) -> list[str]:
    """What the scores say, and how far they can be trusted."""
    row, best = facts.row, facts.best
    cutting = "for a score, cut with --split-gap or --split-every"
    if not facts.routine.is_plain:
        return []
    if facts.database.total_weight == 1:
        return [f"Scores compare sequences, and this is only one; {cutting}."]
    said = sentence(facts)
    sentences = [f"{said[0].upper()}{said[1:]}."]
    if best is None:
        return [*sentences, "Its machine is too large to score."]
    if not has_scores(facts):
        reason = "The models spread each label over all sequences, and so expect more than that"
        return [
            *sentences,
            f"{reason}: they cannot judge it{f'; {cutting}' if facts.starts else ''}.",
        ]
    if row.support < best.expected:
        sentences.append(f"That is more than there are, so the score is {score_text(row.score)}.")
    else:
        sentences.append(
            f"The score is {score_text(row.score)}, which is {'' if row.significant else 'not '}"
            f"significant at {facts.alpha:g} over all possible episodes."
        )
    if facts.starts:
        sentences.append("Scores count a sequence once, however often it has the pattern.")
    return sentences + ["It is too large to try every model."] * bool(row.incomplete)


def score_text(score: float) -> str:
    """A score of 1e-117 is none, and must not read as a p-value."""
    return rounded(round(score, 2) if score < 1 else score)


def limit_of(database: SequenceDatabase) -> str:
    """Such as `within 1 h`. Empty if there is none."""
    limits, spans = matching_record(database.matching), []
    if "within" in limits:
        plain = has_plain_times(database)
        spans.append(f"{'a time of ' if plain else ''}{duration(limits['within'], plain)}")
    if "window" in limits:
        spans.append(counted(limits["window"], "event"))
    return f"within {' and '.join(spans)}" if spans else ""


def has_plain_times(database: SequenceDatabase) -> bool:
    return database.times is None or database.times.dtype.kind not in "Mm"


def noun_of(database: SequenceDatabase) -> str:
    return "case" if database.id_kind == "case" else "sequence"
