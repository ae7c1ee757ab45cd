"""Templates keep what happened, mask what varies, and label tomorrow's lines as today's."""

import json
import random
import re
from itertools import product

import numpy as np
import pytest

import epiminer
from epiminer import Templates
from epiminer.core.plugin_system.component import GivenOptions
from epiminer.core.plugin_system.registry import Registry
from epiminer.core.templates.masking import without_numbers
from epiminer.loading.databases import read_database
from epiminer_readers.logs.shapes import with_ids_alike, with_zeros

NAMES = ["ann", "bob", "cy", "dora"]
MANY = [f"{first}{second}" for first, second in product("KLMNP", "QRSTU")]


@pytest.mark.parametrize(
    ("message", "template"),
    [
        ("Got blk_-42 from /10.0.0.1:50010 in 3.5 ms", "Got <*> from <*> in <*>"),
        ("Deleting blk_1 blk_2, blk_3 now", "Deleting <*> now"),
        ("Opened /etc/hosts and C:\\Temp\\a.txt for I/O", "Opened <*> and <*> for I/O"),
        ("GET https://shop.example/a?b=c failed", "GET <*> failed"),
        ("GET https://shop.example/7?b=c&d=e failed", "GET <*> failed"),
        ("Mail to ann@shop.example via mx.shop.com", "Mail to <*> via <*>"),
        ("Reached db.shop.example:5432", "Reached <*>"),
        ("Seen ff:0a:bc:de:11:fe as deadbeef", "Seen <*> as <*>"),
        ("Expires Fri Jun 17 07:07:00 2005 or so", "Expires <*> or so"),
        ("parity......1", "parity......<*>"),
        ("用户123登录失败", "用户<*>登录失败"),
        ("word " * 70, "word " * 60 + "<*>"),
    ],
    ids=range(12),
)
def test_values_are_masked(message, template):
    assert Templates.of([message]).texts == (template,)


@pytest.mark.parametrize(
    ("spelling", "words", "is_one"),
    [
        ("Mail queue {} is empty", NAMES[:3], True),
        ("Mail box {} is empty", NAMES[:3], False),
        ("Mail box {} is empty", NAMES, True),
        ("Session opened for user {}", NAMES[:2], True),
        ("Invalid login {} seen", ["ann", "test9"], True),
        ("Order 7 was {}", ["created", "paid", "shipped", "cancelled", "returned"], False),
        ("Failed to {} file 7", ["open", "read", "write", "close", "find"], False),
        ("Task 7 moved to state {}", ["NEW", "IDLE", "LIVE", "GONE", "HELD"], False),
        ("Call ended with {}", ["KeyError", "OSError", "TypeError", "IOException"], False),
        ("{} request received", ["Login", "Search", "Payment", "Refund"], False),
        ("Entering {}", ["cart", "payment", "review", "search"], False),
        ("{} logged in", MANY, True),
        ("Bought shares of {}", [*MANY, "closed"], True),
        ('Searched for "{} shoes"', MANY, True),
        ("{}", MANY, False),
        ("Packet {} 7", ["->", "<-"], False),
    ],
)
def test_a_word_is_masked_only_where_it_varies_like_a_name(spelling, words, is_one):
    assert len(Templates.of(map(spelling.format, words))) == (1 if is_one else len(words))


def test_names_that_change_together_are_masked():
    messages = [f"Moved disk {name} into rack {name}s today" for name in NAMES]
    assert Templates.of(messages).texts == ("Moved disk <*> into rack <*> today",)


def drawn_messages(draw):
    words = [*NAMES, *MANY[: draw.choice([0, 25])], "for", "user", "failed", "7", "x=", "(/a/b)"]
    forms = [
        draw.choices(["Got", "disk", "for", "{}", "{}"], k=draw.randint(1, 6)) for _ in range(4)
    ]
    return [" ".join(draw.choice(forms)).format(*draw.choices(words, k=6)) for _ in range(150)]


def labels(templates, messages):
    _, texts, codes = templates.labelled([Templates.spans_of(messages)])
    return [texts[code] for code in codes]


@pytest.mark.parametrize("seed", range(12))
def test_labels_depend_on_neither_order_nor_files_nor_storing(seed):
    draw = random.Random(seed)
    messages = drawn_messages(draw)
    templates, expected = Templates.of(messages), labels(Templates(), messages)
    assert set(expected) == set(templates.texts) == set(templates.samples)
    assert Templates.of(draw.sample(messages * 2, 300)) == templates
    assert Templates.merged(map(Templates.of, [messages[90:], messages[:90]])) == templates
    stored = Templates.from_dict(json.loads(json.dumps(templates.to_dict())))
    assert list(map(stored.label, messages)) == expected
    assert labels(stored, messages + drawn_messages(draw))[:150] == expected


@pytest.mark.parametrize("seed", range(10))
def test_the_quick_masking_agrees_with_a_pattern(seed):
    draw = random.Random(seed)
    pieces = [*"ab1f7 .:/\\-=é(", "..", "://", "0c9d8e7f", "-ab1c-"]
    messages = ["".join(draw.choices(pieces, k=draw.randrange(12))).strip() for _ in range(200)]
    run = r"(?:[A-Za-z0-9_+/\\@$%~#-]|(?<!\.)\.(?!\.)|:(?=//|\\))+"

    def naive(text):
        return re.sub(run, lambda it: "\0" if re.search(r"\d", it[0]) else it[0], text)

    text, starts, sizes = Templates.spans_of(messages)
    found = without_numbers(text, starts, sizes).decode().split("\n")[:-1]
    assert found == list(map(naive, messages))
    odd = without_numbers(text, starts[1::2], sizes[1::2]).decode().split("\n")[:-1]
    assert odd == found[1::2]
    # A log's reader masks one line of each shape.
    shapes = with_ids_alike(with_zeros(text))
    assert np.array_equal(list(map(len, shapes)), sizes)
    assert [naive(shape.decode()) for shape in shapes] == found


def log_of(path, *messages):
    path.write_text("".join(f"2024-03-05 10:00:00 INFO {message}\n" for message in messages))
    return path


def test_tomorrows_file_gets_todays_labels_and_a_new_message_stays_new(tmp_path):
    today = log_of(tmp_path / "a", *(f"Failed password for {it} from 10.0.0.1" for it in NAMES))
    known = Templates.from_dict(epiminer.read(today).templates.to_dict())
    messages = (
        "Failed password for eve from ::1",
        "Failed password for expired from 1",
        "Disk 1 lost",
    )
    tomorrow = log_of(tmp_path / "b", messages[0].replace("::1", "10.0.0.2"), *messages[1:])
    database = read_database(tomorrow, Registry(), GivenOptions({}), known_templates=known)
    assert known.texts == ("Failed password for <*> from <*>",)
    assert database[0] == (known.texts[0], "Failed password for expired from <*>", "Disk <*> lost")
    assert database.templates.samples["Disk <*> lost"] == "2024-03-05 10:00:00 INFO Disk 1 lost"


def test_several_files_share_their_templates(tmp_path):
    paths = [log_of(tmp_path / name, f"Mail box {name} is full") for name in NAMES]
    database = epiminer.read(paths)
    assert database.labels == database.templates.texts == ("Mail box <*> is full",)
    assert database.subset(np.array([1])).templates == database.templates
    assert epiminer.read(paths, event=["level", "event"]).labels == ("INFO+Mail box <*> is full",)


def test_templates_of_version_1_keep_their_meaning():
    patterns = {
        "<*> logged in": [["<?>", "logged", "in"]],
        "Sent <*> to user=<*>.": [["Sent", "<*>", "to", "user=", "<*>"]],
    }
    stored = Templates.from_dict({"version": 1, "patterns": patterns})
    messages = ["ROOT logged in", "Sent 3 KB to user=ann", "Sent /a/b to user=x@y.z", "Sent it"]
    assert list(map(stored.label, messages)) == [*patterns, [*patterns][1], None]


@pytest.mark.parametrize(
    "stored",
    [[], {"version": 2, "patterns": {}}, {"version": 1, "patterns": {"a": [[1]]}}, {"version": 1}],
)
def test_damaged_templates_are_refused(stored):
    with pytest.raises(ValueError, match="template"):
        Templates.from_dict(stored)


@pytest.mark.parametrize("seed", range(10))
def test_shortened_labels_stay_apart(seed):
    draw = random.Random(seed)
    words = ["Received", "disconnect", "from", "<*>:", "a", "b", "x" * 30]
    start = " ".join(draw.choices(words, k=6))
    texts = {
        " ".join([start[: draw.choice([0, 99])], *draw.choices(words, k=n)]) for n in [0, 3, 9] * 9
    }
    short = epiminer.shortened(texts, 40)
    assert len({text.removesuffix("…") for text in short.values()}) == len(texts)
    assert all(short[text] == text for text in texts if len(text) <= 40)
    assert sum(map(len, short.values())) < 0.8 * sum(map(len, texts))
