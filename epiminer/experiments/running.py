"""Starting an experiment by its name."""

from typing import Any

from epiminer.commands.request import Request
from epiminer.commands.run import RUN, run
from epiminer.core.errors import UsageError, did_you_mean
from epiminer.core.plugin_system.option import flag_of
from epiminer.core.plugin_system.registry import Registry
from epiminer.experiments.findings import Findings
from epiminer.experiments.trial import Trial

EXPERIMENTS = ("plant", "plant2", "gap", "compare", "recovery")


def experiment(name: str, data: Any = None, *, plugin: Any = None, **options: Any) -> Findings:
    """Run "plant", "plant2", "gap", "compare" or "recovery", with the command's options.

    `data` is what "compare" reads, or the name of what "recovery" generates. Print
    the outcome, read its `tables`, or `save` it to a folder.

    >>> findings = experiment("plant2", sequences=1000, plant="a -> b -> c:50", ranker="combined")
    >>> findings.tables["kinds"][0]["kind"], findings.tables["kinds"][0]["episodes"]
    ('planted', 1)
    """
    # Imported late, since every command imports this module.
    from epiminer.experiments import compare, gap, plant, recovery

    registry = Registry.of(plugin)
    if name not in EXPERIMENTS:
        raise UsageError(
            f"no experiment is named {name!r}{did_you_mean(name, EXPERIMENTS)}; "
            f"use {', '.join(EXPERIMENTS)}"
        )
    if name == "recovery":
        if not isinstance(data, str | None):
            raise UsageError("recovery makes its own data; name a generator, such as dense")
        return recovery.recovery_experiment(Trial(data or "dense", registry, options))
    if (data is None) == (name == "compare"):
        raise UsageError("compare needs data, and the other experiments make their own")
    if name == "compare":
        return compare.compare_experiment(run(_comparison(registry, options), data))
    if name != "gap":
        return plant.plant_experiment(Trial(name, registry, options))
    for fixed in {"plant", "gap_probability"} & set(options):
        raise UsageError(f"the gap experiment sets {flag_of(fixed)} itself; leave it out")
    return gap.gap_experiment(Trial(name, registry, options))


def _comparison(registry: Registry, options: dict[str, Any]) -> Request:
    """A request for all rows. A lone ranker is compared with a built-in one."""
    options = options | {"top": "all"}
    rankers = Request(RUN, registry, options).rankers
    if len(rankers) == 1:
        baseline = "combined" if rankers[0].name == "independence" else "independence"
        options["ranker"] = [*rankers, baseline]
    return Request(RUN, registry, options)
