import pytest

import epiminer

DATA = 10 * [list("abcd"), list("dcba")]


def test_a_window_too_small_for_the_rows_is_refused():
    with pytest.raises(epiminer.UsageError, match=r"--window 2 cannot hold .* 3 events.*min-size"):
        epiminer.run(DATA, window=2, min_size=3)
    assert epiminer.mine(DATA, window=3, min_size=3, min_support=2)


def test_a_given_episode_that_no_window_holds_is_told(caplog):
    epiminer.rank(DATA, ["a -> b", "a -> b -> c"], window=2)
    assert "--window 2 is too small for 1 episode, such as a -> b -> c" in caplog.text


class Size(epiminer.Ranker):
    name = "size"

    def score(self, episode, context):
        return len(episode)


class Unboosted(epiminer.Ranker):
    name = "unboosted"

    def boosts(self, machine, context):
        return []


@pytest.mark.parametrize(
    ("rankers", "tester"),
    [
        (["independence", "combined"], None),
        ([Size], "combined"),
        ([Size, "superepisode"], "superepisode"),
        (["independence", Size], "independence"),
        ([Size, Unboosted], "unboosted"),
    ],
)
def test_beside_a_custom_ranker_the_settings_say_whose_the_stars_are(rankers, tester):
    assert epiminer.rank(DATA, ["a -> b"], ranker=rankers).settings.get("tested_by") == tester
