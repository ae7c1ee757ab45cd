import pytest


def attribute(key, value, inner=""):
    return f'<string key="{key}" value="{value}">{inner}</string>'


def event(name, more=""):
    return f"<event>{attribute('concept:name', name)}{more}</event>\n"


def trace(name, *events):
    return f"<trace>{''.join(events)}{attribute('concept:name', name) if name else ''}</trace>\n"


def log(*traces):
    defaults = f'<global scope="event">{attribute("concept:name", "default")}</global>'
    return f'<log xmlns="http://www.xes-standard.org/">{defaults}\n{"".join(traces)}</log>'


STARTED, DONE = (attribute("lifecycle:transition", step) for step in ("start", "COMPLETE"))
TRANSITIONS = log(
    trace("1", event("a", STARTED), event("a", DONE), event("b")), trace("2", event("b"))
)


def test_nested_attributes_are_ignored(read):
    nested = attribute("note", "x", attribute("concept:name", "inner"))
    listed = f'<list key="parts"><values>{attribute("concept:name", "part")}</values></list>'
    assert read(log(trace("007", nested, event("a &amp; b", nested + listed)))) == {
        "007": ["a & b"]
    }


def test_events_are_sorted_by_time_and_any_attribute_can_be_the_label(read):
    def timed(name, time):
        return event(
            name, f'<date key="time:timestamp" value="{time}"/>' + attribute("who", name * 2)
        )

    text = log(
        trace("1", timed("b", "2024-01-01T10:00:00Z"), timed("a", "2024-01-01T11:00:00+02:00"))
    )
    assert read(text) == {"1": ["a", "b"]}
    assert read(text, event="who", time="none") == {"1": ["bb", "aa"]}


def test_several_lifecycle_transitions(read, warned, refusal):
    assert read(TRANSITIONS)["1"] == ["a", "a", "b"]
    assert "('complete', 'start')" in warned()
    assert read(TRANSITIONS, lifecycle="all")["1"] == ["a", "a", "b"]
    assert read(TRANSITIONS, lifecycle="complete")["1"] == ["a", "b"]
    assert read(TRANSITIONS, lifecycle="label")["1"] == ["a+start", "a+COMPLETE", "b"]
    assert not warned()
    assert "no event has the transition 'done'" in refusal(TRANSITIONS, lifecycle="done")


def test_every_trace_is_a_case_of_its_own(read, warned):
    text = log(trace("x", event("a")), trace("x", event("b")), trace("", event("c")), trace("y"))
    assert read(text) == {"x": ["a"], "x (trace 2)": ["b"], "trace 3": ["c"]}
    told = warned()
    assert "1 trace with the name of an earlier one" in told
    assert "left out 1 trace without events (first: line 8)" in told


def test_an_event_without_a_name_is_reported(read, warned):
    assert read(log(trace("1", event("a"), "<event/>"))) == {"1": ["a"]}
    assert "1 row with no label in 'concept:name' (first: line 3)" in warned()


def test_a_declared_encoding_is_used(read):
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>' + log(trace("1", event("ś")))
    assert read(text.encode("iso-8859-2")) == {"1": ["ś"]}


@pytest.mark.parametrize("definition", ['"expanded"', 'SYSTEM "other.txt"'])
def test_entities_are_not_expanded(definition, refusal):
    text = f"<!DOCTYPE log [<!ENTITY e {definition}>]>" + log(trace("1", event("&e;")))
    assert "never expanded" in refusal(text)


def test_other_and_broken_xml_is_refused(refusal):
    assert "no XES <log>" in refusal('<?xml version="1.0"?><table/>')
    assert "line 3: it is not well-formed XML" in refusal(log(trace("1", event("a")))[:-12])
    assert "no events" in refusal(log())
