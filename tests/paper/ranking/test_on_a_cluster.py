import pytest

import epiminer
from tests.paper.models.test_windows import Recorder
from tests.paper.ranking.test_weights import MINING, RULES, weighted_and_repeated
from tests.runtime.execution.test_cluster import client  # noqa: F401


@pytest.mark.parametrize("rules", RULES[1:])
def test_workers_honour_limits_and_weights(client, rules):  # noqa: F811
    data = weighted_and_repeated(rules)[0]
    options = MINING | {"ranker": ["combined", Recorder], "top": None}
    for more in {}, {"holdout": 0.5}:
        remote = epiminer.run(data, client=client, **options, **more)
        assert remote
        assert list(remote) == list(epiminer.run(data, **options, **more))
