import pytest

import epiminer

STORY = """Mr. Finch’s dogs were
running to the mast-head. They didn't stop in 1851!

It is.

Dogs ran"""


@pytest.fixture
def prose(save):
    return lambda text, **options: epiminer.read(save(text), from_="text", **options)


@pytest.mark.parametrize(
    "sentences",
    [
        ["Mr. Finch met Dr. Jay.", "Both left."],
        ["J. R. Hale of the U.S. Navy came, e.g. by sea.", "So did I.", "Then rain fell."],
        ["“Ho!” cried he.", "“Who goes?”", "Nobody spoke."],
        ["See No. 5, pears etc. and plums.", "He said no.", "It costs 3.50 now."],
        ["He waited... and waited.", "Why?", "(Nobody knew.)", "Fine."],
        ["all lower case here.", "and a second one."],
        ["下雨了。", "我们回家！"],
    ],
)
def test_sentences_are_found_across_line_wraps(sentences, prose):
    wrapped = " ".join(sentences).replace(" ", "\n", 3)
    assert prose(wrapped, stop_words="none").prose.sentences == sentences


def test_the_steps_of_the_paper(prose):
    database = prose(STORY)
    assert list(database) == [
        ("mr", "finch", "dog", "run", "mast", "head"),
        ("stop",),
        ("dog", "ran"),
    ]
    assert database.ids == ["1", "2", "4"]


def test_each_step_has_a_switch(prose, save):
    assert prose(STORY, stem=False)[0][:4] == ("mr", "finch's", "dogs", "running")
    assert prose(STORY, lowercase=False)[2] == ("Dog", "ran")
    assert prose(STORY, stop_words="none")[1] == ("they", "didn't", "stop", "in", "1851")
    assert prose(STORY, stop_words=save("Dogs # common\nit, is", "stops"))[2] == ("ran",)
    assert prose(STORY, unit="paragraph")[0][-1] == "stop"
    assert prose(STORY, unit="line")[0] == ("mr", "finch", "dog")


def test_events_point_at_their_words_also_after_reshaping(prose):
    marked = [piece for piece, is_event in prose(STORY).excerpt(0, [1, 3, 5]) if is_event]
    assert marked == ["Finch’s", "running", "head"]
    database = prose(STORY, ignore="dog", split_every=2)
    assert database.excerpt(1, [0]) == [
        ("Mr. Finch’s dogs were ", False),
        ("running", True),
        (" to the mast-head.", False),
    ]


def test_other_languages(prose, warned, refusal):
    assert list(prose("Am 3. Mai sind die Häuser leer.", language="de")) == [
        ("mai", "haus", "leer")
    ]
    assert prose("L’homme qu'il aime.", language="french")[0] == ("homm", "aim")
    assert prose("हिन्दी भाषा", language="hindi", stem=False)[0] == ("हिन्दी", "भाषा")
    assert "no built-in list of stop words for hindi" in warned()
    assert "give one of" in refusal("a", from_="text", language="elvish")


def test_prose_read_as_lines_gets_a_hint(read, warned):
    read("The old man went to sea, alone. He came back\nwith a fish. Nobody saw it.\n")
    assert "--from text" in warned()
    read("index.html cart.html pay.php\nindex.html a.Run b.Stop\n")
    assert not warned()
