"""`discover` on routines, as users call it."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

import epiminer
from epiminer import LimitError, Routine
from tests.conftest import SAMPLES
from tests.discovery.routines.processes import cases_of

CLAIMS = Routine.parse(
    'register -> ("get police report")? -> ("inspect car" | "review photos") '
    "-> (estimate; dispute)+ -> approve -> pay"
)
SMALL = Routine.parse("a -> (b | c) -> (d)? -> (e; f)+ -> g")
REVIEWS = ", ".join(f'("get review {n}" | "time-out {n}")' for n in "123")
A32 = (
    "S -> p -> (r -> (t -> (u | v) -> uv4, s -> (s1, s2) -> s3) -> r5, a -> ((n -> n6 -> (n7, n8) "
    "-> o | f -> ((g; h9)+ -> i, h) -> k | b -> (d | c -> e) -> j); m)+ -> k10) -> E"
)
PROCESSES = {
    "repair": 'Register -> "Analyze Defect" -> ((("Repair (Simple)" | "Repair (Complex)") '
    '-> "Test Repair"; "Restart Repair")+, "Inform User") -> ("Archive Repair")?',
    "reviewing": f'"invite reviewers" -> ({REVIEWS}) -> "collect reviews" -> (decide; '
    '"invite additional reviewer" -> ("get review X" | "time-out X"))+ -> (accept | reject)',
    "a32f0n00": A32,
    "a32f0n10": A32,
}


def routines(data, **options):
    return [row.routine for row in epiminer.discover(data, **options)]


def in_a_stream(routine, times=150, seed=0):
    """Among 30 other labels, with a gap of one event between steps."""
    random, stream = np.random.default_rng(seed), []
    for way in cases_of(routine, times, seed):
        for gap, label in zip([40, *[1] * len(way)], way, strict=False):
            stream += [*(f"x{n}" for n in random.integers(30, size=random.poisson(gap))), label]
    return [stream]


def test_the_sample_gives_its_routine_and_no_other_row():
    (row,) = epiminer.discover(SAMPLES / "claims.csv")
    assert (row.routine, row.occurrences) == (CLAIMS, 600)
    assert isinstance(row.episode, epiminer.Episode)
    assert all(each.is_plain for each in routines(SAMPLES / "claims.csv", plain=True))


@pytest.mark.parametrize("name", PROCESSES)
def test_logs_of_known_processes(shared, name):
    (row,) = epiminer.discover(shared / f"data/processes/{name}.xes.gz")
    assert row.routine == Routine.parse(PROCESSES[name])
    assert row.share > 0.97


def test_real_logs_take_few_rows(shared):
    helpdesk = routines(shared / "data/logs/helpdesk.xes.gz")
    loops = [set(node.steps) for node in helpdesk[0].nodes if node.kind == "loop"]
    assert len(helpdesk) <= 4
    assert any({"Take in charge ticket", "Wait"} <= steps for steps in loops)
    assert not any({"Take in charge ticket", "Resolve ticket"} <= steps for steps in loops)
    (hiring,) = epiminer.discover(shared / "data/processes/hiring.xes.gz")
    assert (hiring.occurrences, hiring.share > 0.97) == (10_000, True)
    assert hiring.routine.parts[1].optional  # some applications are rejected at once
    sepsis = routines(shared / "data/logs/sepsis.csv")
    assert len(sepsis) <= 6
    assert sepsis[0].parts[0].label == "ER Registration"
    assert Routine.parse(" | ".join(f'"Release {x}"' for x in "ABCDE")) in sepsis[0].nodes


def test_the_broken_cases_of_a_log_make_no_rows(shared):
    (row,) = epiminer.discover(shared / "data/odd/wide.csv.gz")
    assert not any(label.startswith("Random") for label in row.routine.steps)
    assert len(row.routine.parts[2].parts) == 5
    assert not any(node.optional for node in row.routine.nodes)
    assert row.occurrences < 5050


@pytest.mark.parametrize("file", ["lines/jmlr.txt", "spmf/BMS1.txt"])
def test_prose_and_clicks_give_no_blobs(shared, file):
    found = routines(shared / "data" / file)
    assert sum(not each.is_plain for each in found) <= len(found) / 4
    assert max(sum(node.optional for node in each.nodes) for each in found) <= 2


@pytest.mark.parametrize("seed", [42, 59, 86, 104, 147, 176])
def test_random_routines_in_one_stream(seed):
    """With overlaps, loops that look like bursts, many ways, and steps with common labels."""
    data = epiminer.generate("routines", seed=seed)
    assert set(routines(data)) == set(data.truth)


def test_the_recovery_experiment_takes_routines():
    findings = epiminer.experiment("recovery", "routines", patterns=1, events=20_000, alphabet=60)
    assert [(each["found"], each["false"]) for each in findings.tables["recovery"]] == [(1, 0)]


def test_a_step_that_is_nearly_always_early_is_still_side_by_side():
    process = Routine.parse("a -> (b -> c -> d -> e -> f, g) -> h -> (i)?")
    assert routines(cases_of(process, 1000)) == [process]


def test_slips_belong_to_their_row():
    process = Routine.parse("a -> b -> c -> d -> e")
    (row,) = epiminer.discover(cases_of(process, 2000, noise=0.1, background=0.5))
    assert (row.routine, row.occurrences) == (process, pytest.approx(2000, abs=10))
    assert "missing" in {each["kind"] for each in row.to_dict()["exceptions"]}


def test_a_routine_that_runs_beside_another_is_not_robbed():
    random, cases = np.random.default_rng(0), cases_of(SMALL, 1200, background=0.2)
    for case in cases[::4]:
        for label, place in zip("zyw", -np.sort(-random.integers(len(case), size=3)), strict=True):
            case.insert(place, label)
    assert routines(cases) == [SMALL, Routine.parse("w -> y -> z")]


def test_a_label_that_chatters_everywhere_makes_no_loop():
    data = epiminer.generate("stream", events=30_000, plant={"a -> b -> c": 200}, chattering=10)
    assert routines(data) == [Routine.parse("a -> b -> c")]


def test_much_data_is_searched_in_part_and_counted_whole():
    (row,) = epiminer.discover(cases_of(SMALL, 500) * 50)
    assert (row.routine, row.occurrences, row.share) == (SMALL, 25_000, 1)
    (row,) = epiminer.discover(in_a_stream(Routine.parse("a -> b -> (c | d) -> e"), 9000))
    assert (str(row.routine), row.occurrences) == ("a -> b -> (c | d) -> e", 9000)


def test_weights_count_as_copies():
    ways = [tuple(way) for way in cases_of(SMALL, 300)]
    counts = {way: 7 * ways.count(way) for way in ways}
    database = replace(epiminer.read([*map(list, counts)]), weights=np.array([*counts.values()]))
    (row,) = epiminer.discover(database)
    assert (row.routine, row.occurrences) == (SMALL, 2100)


def test_occurrences_keep_within_their_window():
    result = epiminer.discover(in_a_stream(SMALL), window=20)
    assert result[0].routine == SMALL
    numbers = result.cover.occurrences * (result.cover.owners == 0)
    assert max(np.ptp(np.flatnonzero(numbers == n)) for n in range(1, numbers.max() + 1)) < 20


@pytest.mark.parametrize("options", [{}, {"ties": "strict"}, {"within": "1h"}], ids=str)
def test_with_times(options):
    """h and i always share a timestamp, so no arrow may join them."""
    start, minute = datetime(2024, 1, 1), timedelta(minutes=1)
    rows = [
        {"case": case, "event": label, "time": start + minute * (997 * case + min(n, len(way)))}
        for case, way in enumerate(cases_of(SMALL, 300))
        for n, label in enumerate([*way, "h", "i"])
    ]
    assert routines(rows, **options) == [Routine.parse(f"{SMALL} -> (h, i)")]


def test_containing_top_and_max_size_hold_for_routines():
    other = Routine.parse("p -> (q | r) -> s")
    cases = cases_of(SMALL, 300) + cases_of(other, 200)
    assert routines(cases) == [SMALL, other]
    assert routines(cases, containing="q") == [other]
    assert len(result := epiminer.discover(cases, top=1)) == 1
    assert result.cover.ending == "top"
    assert max(len(each.steps) for each in routines(cases, max_size=4)) == 4


def test_the_same_bytes_on_any_number_of_threads_and_the_same_counts_when_given():
    data = in_a_stream(SMALL)
    one, three = (epiminer.discover(data, jobs=jobs) for jobs in (1, 3))
    assert one.to_text("jsonl") == three.to_text("jsonl")
    (given,) = epiminer.discover(data, episodes=one)
    assert (given.routine, given.occurrences) == (SMALL, one[0].occurrences)


def test_a_typed_routine_may_be_absent_but_not_too_wide():
    data = cases_of(SMALL, 50)
    assert epiminer.discover(data, episode="u -> (v | w)")[0].occurrences == 0
    with pytest.raises(LimitError, match="side by side"):
        epiminer.discover(data, episode=", ".join(f"(s{n})?" for n in range(30)))


@pytest.mark.parametrize("seed", range(25))
def test_small_and_jumbled_logs_give_no_traceback(seed):
    random = np.random.default_rng(seed)
    pool = ["".join(random.choice([*"abcdef"], random.integers(1, 9))) for _ in range(seed % 7 + 1)]
    cases = ["s" * (seed % 2) + str(random.choice(pool)) for _ in range(random.integers(3, 80))]
    result = epiminer.discover(cases, **[{}, {"window": 4}, {"top": 1}][seed % 3])
    assert sum(row.share for row in result) <= 1 + 1e-9


def test_alarms_that_drift_together_make_no_routine(shared):
    options = {"case": "device_id", "event": "alarm_id", "time": "start_timestamp", "end": "none"}
    found = routines(shared / "data/streams/alarms.csv", seed=1000, **options)
    assert Routine.parse("7 -> 6 -> 11") in found


def test_faint_patterns_that_share_labels_stay_plain():
    data = epiminer.generate("dense", seed=7, patterns=8)
    assert set(routines(data)) == set(map(Routine.of, data.truth))
