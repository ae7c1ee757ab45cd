"""What English says about a word of a message: whether it could be a name."""

from functools import lru_cache

_OUTCOMES = """
    ok okay success successful successfully fail fails failure error warning critical fatal normal
    done complete ready busy idle active inactive online offline up down on off in out not no yes
    true false valid invalid unknown good bad high low full empty hit miss timeout alive dead
    available unavailable healthy unhealthy new old begin end start stop startup shutdown restart
    open close login logout logon logoff enter exit read write send sent receive request response
    get set put add remove create update delete insert load save find found lost paid built
    connect disconnect lock unlock acquire release accept reject allow deny enable disable commit
    rollback retry cancel abort pause resume suspend fetch parse run bind upload download
"""
OUTCOMES = frozenset(_OUTCOMES.split())
"""What happened, or how it ended. Messages that differ in such a word are different events."""

_NAMED = """
    user username account client customer group role host server node device interface service
    file directory table database index queue topic channel bucket module package plugin
"""
NAMED = frozenset(_NAMED.split())
"""Things whose name tends to follow."""

PREPOSITIONS = frozenset(["for", "from", "by", "as", "of", "on", "in", "at", "with"])


@lru_cache(1 << 16)
def tells_outcome(word: str) -> bool:
    lower = word.strip('"').lower()
    return lower in OUTCOMES or (len(lower) > 5 and lower.endswith(("ed", "ing")))


@lru_cache(1 << 16)
def could_be_name(word: str) -> bool:
    """Not an outcome, a state in capitals, a key, an arrow, a phrase or an exception's class."""
    return not (
        tells_outcome(word)
        or word.isupper()
        or word.endswith(("=", ">", "-", "Exception", "Error"))
        or " " in word
        or word in PREPOSITIONS
        or word == "to"
    )
