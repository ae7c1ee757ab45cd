"""The model's file, and reading new data as the normal data was read."""

import gzip
import io
import json
import pickle
import random
from datetime import timedelta

import pytest

import epiminer
from tests.checking.broken import Recipe, World
from tests.checking.conftest import gist


@pytest.mark.parametrize("stream", [False, True])
def test_a_stored_model_gives_the_same_verdicts(tmp_path, stream):
    world, path = World(4, Recipe(stream=stream)), tmp_path / "normal.json"
    model, data = epiminer.learn(world.draw(200)[0], episode=world.routine), world.draw(100, 0.5)[0]
    model.save(path)
    assert (
        json.loads(path.read_text()).items() >= {"format": "epiminer-model", "version": 1}.items()
    )
    assert epiminer.Model.load(path).to_dict() == model.to_dict()
    # As other programs may leave it: sorted, spread over lines, with a key of their own.
    again = json.dumps(model.to_dict() | {"author": "me"}, sort_keys=True, indent=1)
    forms = path, str(path), io.BytesIO(gzip.compress(again.encode())), io.StringIO(again)
    expected = epiminer.check(data, model).to_text("json")
    for form in *forms, io.BytesIO(again.encode("utf-16")), pickle.loads(pickle.dumps(model)):
        assert epiminer.check(data, form).to_text("json") == expected


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[:300], "cut short or damaged"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2.*upgrade"),
        (lambda text: text.replace('"patience"', '"p"'), "damaged: patience is missing"),
        (lambda text: text.replace('"due": [', '"due": [1, '), "norms.case.ways.due has 6 entries"),
        (lambda text: text.replace('"tick": 10', '"tick": NaN'), "tick holds something other"),
        (lambda text: text.replace('"labels": ["a"', '"labels": ["q"'), "labels does not name"),
        (lambda text: epiminer.mine(["ab", "ab"], min_support=2).to_text("json"), "it is no model"),
        (
            lambda text: epiminer.check(["ab", "a"], episode="a->b").to_text("json"),
            "it is no model",
        ),
        (lambda text: '{"format": "onnx", "graph": [["a"], ["b"]]}', "it is no model"),
    ],
)
def test_a_damaged_foreign_or_later_file_is_refused(tmp_path, chain, change, words):
    chain.save(path := tmp_path / "normal.json")
    path.write_text(change(path.read_text()))
    for load in epiminer.Model.load, lambda path: epiminer.check(["ab"], path):
        with pytest.raises(epiminer.InputError, match=rf"normal\.json.*{words}"):
            load(path)


def test_a_pickle_is_never_loaded(chain):
    with pytest.raises(epiminer.InputError, match="it is no model"):
        epiminer.Model.load(io.BytesIO(pickle.dumps(chain)))


@pytest.mark.filterwarnings("error")
def test_any_damage_gives_an_error_or_a_result(world, model):
    draw, text, data = (
        random.Random(0),
        json.dumps(model.to_dict()),
        World(1, world.recipe).draw(20, 0.5)[0],
    )
    refused = 0
    for _ in range(150):
        holder = record = json.loads(text)
        while True:
            key = draw.choice(
                [*holder, *["norms"] * 20 * (holder is record)]
                if isinstance(holder, dict)
                else range(len(holder))
            )
            if not (isinstance(holder[key], dict | list) and holder[key]) or draw.random() < 0.1:
                break
            holder = holder[key]
        holder[key] = draw.choice([None, -1, 0, 0.5, 10**9, 10**400, "x", [], {}, [[0]], True])
        try:
            epiminer.check(data, epiminer.Model.from_dict(record)).to_text("json")
        except epiminer.InputError:
            refused += 1
    assert 50 < refused < 150


@pytest.fixture
def export(tmp_path):
    def write(name, words, day="13"):
        lines = [
            f"{number},{label},{day}/04/2024 {number % 24}:{10 + place}"
            for number, word in enumerate(words)
            for place, label in enumerate(word)
        ]
        (tmp_path / name).write_text("\n".join(["ticket no,what,when", *lines]))
        return tmp_path / name

    return write


def test_check_reads_as_learn_did(tmp_path, export):
    options = {"case": "ticket no", "event": "what", "time": "when", "ignore": "x"}
    normal = export("normal.csv", 120 * ["abcd", "axbcd"])
    epiminer.learn(normal, within=timedelta(hours=1), episode="a->b->c->d", **options).save(
        tmp_path / "m.json"
    )
    new = export("new.csv", ["abxxxxd", "abcd"], day="03")
    result = epiminer.check(new, tmp_path / "m.json")
    assert [gist(row) for row in result] == [[("missing", "c", 2)]]
    assert str(result.database.times[0]).startswith("2024-04-03")
    assert result.database.matching.within == timedelta(hours=1)
    assert "x" in epiminer.check(new, tmp_path / "m.json", ignore="d").database.labels
    (other := tmp_path / "other.csv").write_text("case,activity\n1,a\n1,b\n2,a\n")
    with pytest.raises(
        epiminer.EpiminerError, match=r"learnt with --case 'ticket no'.*--no-as-learnt"
    ):
        epiminer.check(other, tmp_path / "m.json")
    assert len(epiminer.check(other, tmp_path / "m.json", as_learnt=False)) == 2


def test_a_model_sets_only_options_of_reading(chain):
    record = chain.to_dict() | {"reading": {"alpha": 0.9, "join": "other.csv", "top": 1}}
    result = epiminer.check(["ab", "ac"], epiminer.Model.from_dict(record))
    assert (result.alpha, len(result)) == (0.01, 2)


def test_tomorrows_log_gets_todays_templates(tmp_path):
    def write(name, users, last):
        lines = [
            f"Mar  1 10:{n // 60:02}:{n % 60:02} gate sshd[{1000 + n}]: {message}"
            for n, user in enumerate(users)
            for message in (
                f"Accepted key for {user} from 10.0.0.{n % 200}",
                "session opened",
                last,
            )
        ]
        (tmp_path / name).write_text("\n".join(lines))
        return tmp_path / name

    users = [a + b + "son" for a in "abcdefghijkl" for b in "abcdefghijkl"]
    epiminer.learn(write("a.log", users, "session closed"), case="pid").save(tmp_path / "m.json")
    assert not epiminer.check(write("b.log", 12 * ["zed"], "session closed"), tmp_path / "m.json")
    result = epiminer.check(write("c.log", 12 * ["zed"], "disk is on fire"), tmp_path / "m.json")
    assert [shift.label for shift in result.shifts if shift.kind == "new"] == ["disk is on fire"]


def test_a_model_takes_no_further_routine(chain):
    with pytest.raises(epiminer.UsageError, match="its own routines"):
        epiminer.check(["ab"], chain, episode="a -> b")


@pytest.mark.parametrize("normal", [["a"], ["ab", "ab"], ["ab" * 40], ["a", "b", "c"]])
@pytest.mark.parametrize("data", [["a"], ["z" * 60], ["ba", "ab", "z"]])
@pytest.mark.filterwarnings("error")
def test_tiny_data_gives_a_result(normal, data):
    model = epiminer.Model.from_dict(epiminer.learn(normal).to_dict())
    for result in epiminer.check(data, model), epiminer.check(data):
        assert json.loads(result.to_text("json"))["flagged"] == len(result) <= result.checked
        assert "flagged" in result.to_text()
