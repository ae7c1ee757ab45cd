"""What is flagged, and what is said of it."""

import random
from collections import Counter

import pytest

import epiminer
from tests.checking.broken import FAULTS, Recipe, World, outcome
from tests.checking.conftest import gist, log_of, timed
from tests.conftest import SAMPLES


@pytest.mark.parametrize(
    ("word", "reason", "text"),
    [
        ("abde", ("missing", "c", 2), "c is missing between b and d; all normal cases have it"),
        ("bcde", ("missing", "a", 0), "a is missing before b; all normal cases have it"),
        ("abcd", ("missing", "e", 4), "e is missing after d; all normal cases have it"),
        ("acdeb", ("order", "b", 4), "b came after c, and belongs before it; all normal cases"),
        ("eabcd", ("order", "e", 0), "e came before d, and belongs after it"),
        ("abcdbe", ("extra", "b", 4), "b is extra between d and e; no normal case has it outside"),
        ("abcxde", ("new", "x", 3), "x is new; no normal case has it"),
    ],
)
def test_each_slip_is_named_with_its_place(chain, word, reason, text):
    (row,) = epiminer.check(timed("abcde", word, "abcde", step=5), chain)
    assert (row.case, row.index, row.events, gist(row)) == ("1", 1, tuple(word), [reason])
    assert row.reasons[0].text.startswith(text)


def test_a_slow_step_is_held_against_the_normal_ones(chain):
    (row,) = epiminer.check(
        log_of(zip("xxxxx", "abcde", [0, 10, 20, 420, 430], strict=True)), chain
    )
    assert gist(row) == [("late", "d", 3)]
    assert row.reasons[0].text == "d came 400 after c; 99 in 100 take at most 12"
    assert row.reasons[0].routine == "a -> b -> c -> d -> e"
    assert row.p == pytest.approx(1 / 301, rel=1e-4)


def test_a_step_that_is_a_little_slower_than_ever_is_not_late(chain):
    assert not epiminer.check(timed("abcde", step=13), chain)


def test_a_step_waits_for_those_before_it_and_not_for_those_beside_it():
    def case(n, b, c):
        return [(n, x, 10**4 * n + t) for t, x in sorted(zip((0, b, c, 2000), "abcd", strict=True))]

    normal = log_of([row for n in range(200) for row in case(n, 1 + n % 3, 100 + n % 7)])
    (row,) = epiminer.check(log_of(case(0, 110, 100)), normal, episode="a -> (b, c) -> d")
    assert row.reasons[0].text.startswith("b came 110 after a")


def test_counts_that_a_loop_forgets_are_held_against_the_most_similar_case():
    normal = 100 * ["abbccd", "abbbcccd"]
    (row,) = epiminer.check(["abbccccd", "abbccd"], normal, episode="a -> (b)+ -> (c)+ -> d")
    assert row.reasons[0].text == "c comes 4 times; normal cases like this one have it twice"


def test_a_flood_of_one_label_stands_out_where_all_counts_differ(world, model):
    case = [*"ab", *40 * ["x0"], *"efghj"]
    (row,) = epiminer.check([case], model)
    assert gist(row) == [("count", "x0", None)]


@pytest.mark.parametrize(
    ("word", "kind", "label", "text"),
    [
        ("aefghj", "missing", "bc", " (or "),
        ("caefghj", "order", "c", "c came before a"),
        ("baefghj", "order", "b", "b came before a"),
        ("abedfghj", "order", "d", "d is out of order between e and f"),
        ("abefghij", "missing", "h", "h is missing between i and j"),
    ],
)
def test_slips_in_branches(model, word, kind, label, text):
    (row,) = epiminer.check([list(word)], model)
    assert (row.reasons[0].kind, row.reasons[0].label in label) == (kind, True)
    assert text in row.reasons[0].text


def test_a_whole_routine_can_be_missing():
    (row,) = epiminer.check(["abc", "abcxyz"], 200 * ["abcxyz"], episode=["a->b->c", "x->y->z"])
    assert (row.reasons[0].label, row.reasons[0].routine) == (None, "x -> y -> z")
    assert row.reasons[0].text == "the routine x -> y -> z is missing; all normal cases have it"


def test_a_slip_that_normal_cases_often_make_weighs_nothing():
    normal = 170 * ["abcde"] + 30 * ["abde"]
    result = epiminer.check(["abde", "abce"], normal, episode="a -> b -> c -> d -> e")
    assert [row.index for row in result] == [1]


def test_the_order_of_simultaneous_events_is_never_a_slip(chain):
    assert not epiminer.check(log_of(zip("xxxxx", "adcbe", [0, 9, 9, 9, 18], strict=True)), chain)
    steps = "abcdefghi"
    normal = timed(*200 * [steps])
    backwards = log_of([(0, label, 0) for label in steps[-1] + steps[:-1]])
    assert not epiminer.check(backwards, normal, episode=" -> ".join(steps), log_end="none")


@pytest.mark.parametrize("stream", [False, True], ids=["cases", "stream"])
@pytest.mark.parametrize(
    "recipe",
    [
        {"shape": "chain"},
        {"shared": False},
        {"shape": "chain", "shared": False, "crowded": True, "apart": True},
    ],
    ids=["chain", "branches", "crowded"],
)
def test_broken_occurrences_among_as_much_background(stream, recipe):
    world = World(2, Recipe(stream=stream, **recipe))
    model = epiminer.learn(world.draw(600)[0], episode=world.routine)
    data, truths = world.draw(600, 0.4)
    total, flagged, named = outcome(epiminer.check(data, model), truths)
    for kind in FAULTS:
        assert flagged[kind] >= 0.9 * total[kind]
        assert named[kind] >= 0.8 * total[kind]
    assert flagged[None] <= 0.04 * total[None]


def test_few_normal_cases_are_enough_to_see_a_missing_step():
    world = World(3, Recipe("chain", shared=False))
    normal, (data, truths) = world.draw(60)[0], world.draw(200, 0.5)
    result = epiminer.check(data, normal, episode=world.routine)
    total, flagged, _ = outcome(result, truths)
    assert flagged["missing"] == total["missing"]
    assert "With 60 normal cases, --alpha 0.01 cannot be promised" in result.remarks[0]
    assert result.expected == pytest.approx(200 / 61)


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.2])
def test_alpha_bounds_the_share_of_normal_cases_that_are_flagged(alpha):
    flagged = 0
    for seed in range(3):
        world = World(seed, Recipe())
        result = epiminer.check(
            world.draw(500)[0], world.draw(500)[0], episode=world.routine, alpha=alpha
        )
        assert all(row.p <= alpha for row in result)
        assert not result.shifts or {shift.kind for shift in result.shifts} == {"new"}
        flagged += result.flagged
    assert alpha / 4 < flagged / 1500 < alpha + 3 * (2 * alpha / 1500) ** 0.5


def test_the_odd_claims_lead_with_no_normal_data():
    result = epiminer.check(SAMPLES / "claims.csv")
    kinds = {row.case: row.reasons[0].kind for row in result[:4]}
    assert kinds == {"C1077": "missing", "C1203": "order", "C1342": "late", "C1518": "missing"}
    assert result.flagged <= 4 + 2 * result.expected
    assert "99.7% of the cases have it" in result.to_text(width=200)


def test_with_no_normal_data_many_cases_may_be_broken_and_a_rare_branch_is_not():
    draw, cases = random.Random(0), []
    for number in range(1000):
        word = list("abxdefg" if number % 100 == 1 else "abcdefg")
        at = draw.randrange(6)
        if number % 5 == 0:
            word[at : at + 2] = draw.choice(
                [word[at : at + 1], word[at : at + 2][::-1], 2 * word[at : at + 2]]
            )
        cases.append(2 * word if number % 100 == 2 else word)
    result = epiminer.check(cases, alpha=0.005)
    assert {row.index for row in result} == {n for n in range(1000) if n % 5 == 0 or n % 100 == 2}
    assert "break the routines themselves" in epiminer.learn(cases).remarks[0]


def test_what_differs_overall():
    def cases(words, slow):
        rows = [(n, x, i) for n, word in enumerate(words) for i, x in enumerate(word)]
        return log_of([(n, x, 10**4 * n + 10 * i + slow * (i >= 2)) for n, x, i in rows])

    normal = cases(50 * ["abcxyz", "abcxyz", "abcq", "abc"], 0)
    result = epiminer.check(
        cases(20 * ["abcq", "abcq", "abcq", "abcn"], 30), normal, episode=["a->b->c", "x->y->z"]
    )
    assert [shift.text for shift in result.shifts] == [
        "n is new, in 20 cases",
        "the routine x -> y -> z is gone; 50% of normal cases have it",
        "q is in 76% of the cases, and normally in 25%",
        "c comes about 39.7 after b, and normally 10 (medians)",
    ]
    late = Counter({(each.kind, each.label): each.cases for each in result.commonest})["late", "c"]
    assert late == sum(("late", "c", 2) in gist(row) for row in result) == 80


def test_open_cases_miss_no_last_steps_but_other_slips_count(chain):
    rows = [(0, "a", 0), (0, "b", 10), (1, "a", 990), (1, "b", 1000), (2, "a", 980), (2, "c", 995)]
    result = epiminer.check(log_of([*rows, (2, "d", 1000)]), chain)
    assert {int(row.case): [label for _, label, _ in gist(row)] for row in result} == {
        0: [*"cde"],
        2: ["b"],
    }
    assert result.remarks[0].startswith(
        "2 cases may still have been open when the log ended at 1000"
    )
    for end in "none", 5000:
        assert len(epiminer.check(log_of(rows), chain, log_end=end)) == 3


def test_open_cases_are_not_learnt_as_normal():
    rows = [(n, x, 100 * n + 10 * i) for n in range(200) for i, x in enumerate("abcd")]
    rows += [(n, x, 19_920 + 10 * i) for n in range(200, 240) for i, x in enumerate("ab")]
    result = epiminer.check(timed("ab", "abcd"), log_of(rows), episode="a -> b -> c -> d")
    assert [row.index for row in result] == [0]


def test_data_with_none_of_the_labels_is_said_to_be_misread(chain, caplog):
    result = epiminer.check(timed("xyz", "zz"), chain)
    assert "probably read wrongly" in result.remarks[0]
    assert "probably read wrongly" in caplog.text
    assert len(result) == 2


def test_new_labels_that_alpha_lets_pass_are_told_of():
    normal = [[*"abc", *[f"once {n}"] * (n % 10 == 0)] for n in range(300)]
    result = epiminer.check([[*"abc", "unheard of"]], normal, episode="a -> b -> c", log_end="none")
    assert (len(result), result.shifts[0].label) == (0, "unheard of")
    assert "A new label alone is not always flagged" in result.remarks[-1]


def test_times_of_another_sort_are_not_compared(chain):
    result = epiminer.check(["abcde", "abde"], chain)
    assert [row.index for row in result] == [1]
    assert result.remarks == (
        "No delay is checked: the model has plain times, and this data has no times.",
    )


def test_a_stream_has_rows_for_occurrences_and_stretches():
    normal = ["".join(random.Random(n).choice(["abcd", "abxcd", "yabcd"]) for n in range(900))]
    data = "abcd" * 10 + "abd" + "abcd" * 10 + "Q" + "abcd" * 10 + "ab"
    result = epiminer.check([list(data)], [list(normal[0])], episode="a -> b -> c -> d")
    found = {row.unit: (row.start, gist(row)) for row in result}
    assert found == {
        "occurrence": (40, [("missing", "c", 42)]),
        "stretch": (75, [("new", "Q", 83)]),
    }
    assert len(result) == 2
    assert result.tallies["occurrence"].checked == 32


def test_occurrences_that_overlap_in_a_stream_are_whole():
    def stream(*words):
        return [[label for word in words for label in (*word, *"xyxzxy")]]

    normal = stream(*150 * ["abcde", "axbcxde"], *5 * ["abcadbecde"])
    data = stream("abcde", "abacbdcede", "abcde", "abde", "abcde", "aabcbdcede", "abcde")
    result = epiminer.check(data, normal, episode="a -> b -> c -> d -> e")
    assert result.tallies["occurrence"].checked == 9
    assert [gist(row) for row in result if row.unit == "occurrence"] == [[("missing", "c", 40)]]


def test_with_no_normal_data_more_than_alpha_may_be_far_too_slow():
    draw, rows = random.Random(0), []
    for number in range(500):
        waits = [draw.lognormvariate(2, 0.3) * (40 if number % 75 == at else 1) for at in range(3)]
        rows += [(number, x, 10**4 * number + sum(waits[:at])) for at, x in enumerate("abcd")]
    flagged = {row.index: row.reasons[0].text for row in epiminer.check(log_of(rows))}
    assert all("; 9" in flagged[number] for number in range(500) if number % 75 < 3)
    assert len(flagged) <= 21 + 5


def test_a_step_is_never_out_of_order_with_its_own_copy():
    result = epiminer.check(["bab", "bcb"], 200 * ["abbc"], episode="a -> b -> b -> c")
    texts = [reason.text for row in result for reason in row.reasons]
    assert len(result) == 2
    assert not any(text.startswith(("b came after b", "b came before b")) for text in texts)
