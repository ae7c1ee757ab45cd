"""Finding the words of a text, and the label of each."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from epiminer import Source

_STOP_WORDS = Path(__file__).with_name("stop_words")
_CODES = {
    "en": "english",
    "de": "german",
    "fr": "french",
    "es": "spanish",
    "it": "italian",
    "pt": "portuguese",
    "nl": "dutch",
    "ru": "russian",
}
_ELIDING = ("french", "italian", "catalan")
_IDEOGRAPHS = "\u3400-\u9fff"
_ENGLISH_ENDING = r"'(?:s|d|m|ll|re|ve)$"


def parse_language(given: object) -> str:
    import snowballstemmer

    language = _CODES.get(str(given).lower(), str(given).lower())
    if language not in snowballstemmer.algorithms():
        raise ValueError(f"give one of {', '.join(snowballstemmer.algorithms())}")
    return language


@dataclass
class Wording:
    language: str
    lowercase: bool
    stop_words: str | None
    stem: bool
    warn: Callable[[str], None]

    def pattern(self, text: str) -> re.Pattern[str]:
        # `\w` lacks the vowel signs of Indic scripts, and Persian has a joiner inside words.
        marks = "".join(c for c in set(text) if unicodedata.category(c)[0] == "M" or c == "\u200c")
        letter = rf"[^\W_{_IDEOGRAPHS}]"
        run = rf"{letter}+" + (rf"(?:[{marks}]+{letter}*)*" if marks else "")
        word = run if self.language in _ELIDING else rf"{run}(?:['’]{run})*"
        return re.compile(rf"{word}|[{_IDEOGRAPHS}]")

    def labeller(self) -> Callable[[str], str]:
        """Gives a word's label, which is empty for a word to leave out."""
        import snowballstemmer

        stemmer = snowballstemmer.stemmer(self.language)
        stops, stems = self._stop_words(), dict[str, str]()
        english = self._base_language() == "english"

        def label(word: str) -> str:
            word = word.replace("’", "'")
            lower = word.lower()
            bare = re.sub(_ENGLISH_ENDING, "", lower) if english and "'" in lower else lower
            negation = english and lower.endswith("n't")
            if lower in stops or bare in stops:
                return ""
            if self.stop_words is None and (negation or lower.isdecimal()):
                return ""
            if not self.stem:
                return lower if self.lowercase else word
            if bare not in stems:
                stems[bare] = stemmer.stemWord(bare) or bare
            stem = stems[bare]
            if self.lowercase:
                return stem
            # The stemmers know only lower case, so the word's own letters are put back.
            shared = next(n for n in range(len(stem), -1, -1) if lower.startswith(stem[:n]))
            return word[:shared] + (stem[shared:].upper() if word.isupper() else stem[shared:])

        return label

    def _base_language(self) -> str:
        variants = {"porter": "english", "earlymodernenglish": "english", "dutch_porter": "dutch"}
        return variants.get(self.language, self.language)

    def _stop_words(self) -> set[str]:
        if self.stop_words == "none":
            return set()
        path = Path(self.stop_words or _STOP_WORDS / f"{self._base_language()}.txt")
        if self.stop_words is None and not path.is_file():
            self.warn(
                f"there is no built-in list of stop words for {self.language}, so all words are "
                "kept; give one with --stop-words FILE, or accept it with --stop-words none"
            )
            return set()
        with Source(path) as file:
            text = unicodedata.normalize("NFC", file.text()).lower().replace("’", "'")
        return set(re.split(r"[\s,;]+", re.sub(r"[#|].*", "", text)))
