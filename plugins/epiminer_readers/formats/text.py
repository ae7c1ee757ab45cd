"""Prose, as sentences of word stems."""

import os
import re
import unicodedata
from array import array

import numpy as np

from epiminer import EventLog, Option, Reader, Source
from epiminer_readers.coding import Numbering
from epiminer_readers.prose.stems import Wording, parse_language

_UNSEEN = r"[\xad\u2060]|\x1b\[[\d;]*m"  # soft hyphens, word joiners and terminal colours


class TextReader(Reader):
    """Prose: each sentence is a sequence of word stems, without stop words."""

    name = "text"
    language = Option(
        "english", "The language of stems and stop words.", parse=parse_language, metavar="NAME"
    )
    unit = Option(
        "sentence", "What makes one sequence of prose.", choices=("sentence", "paragraph", "line")
    )
    lowercase = Option(True, "Put words into lower case.")
    stop_words: Option[str | None] = Option(
        None,
        "A file of words to leave out, or none. Default: numbers and the language's list.",
        parse=os.fspath,
        metavar="FILE",
    )
    stem = Option(True, "Reduce words to their Snowball stems.")

    def read(self, source: Source) -> EventLog:
        from epiminer_readers.prose.sentences import units_of

        source.has_no_use_for("ties", "it has no times")
        text = unicodedata.normalize("NFC", re.sub(_UNSEEN, "", source.text()))
        sentences = list(units_of(text, self.unit, self.language))
        wording = Wording(self.language, self.lowercase, self.stop_words, self.stem, self.warn)
        find_words = wording.pattern(text).finditer
        words: Numbering[str] = Numbering()
        codes, spans, offsets = array("i"), array("i"), [0]
        for sentence in sentences:
            for word in find_words(sentence):
                codes.append(words[word[0]])
                spans.extend(word.span())
            offsets.append(len(codes))
            source.check_count(len(codes), "word")
        labels: Numbering[str] = Numbering({"": 0})
        events = labels.codes(map(wording.labeller(), words))[np.asarray(codes)]
        kept = np.flatnonzero(events)
        return EventLog(
            events[kept],
            labels=list(labels),
            offsets=kept.searchsorted(offsets),
            ids=np.arange(1, len(offsets)),
            id_kind=self.unit if self.unit != "line" else "sequence",
            prose=(sentences, np.asarray(spans, np.int32).reshape(-1, 2)[kept]),
            details={"language": self.language},
        )
