"""A routine takes its events, along the likeliest path, and again where occurrences overlap."""

import numpy as np

from epiminer.core.ragged import offsets_of
from epiminer.core.routines.routine import Routine
from epiminer.core.routines.walks import Walks
from epiminer.discovery.branching.judging import price_of
from epiminer.discovery.layers.ground import Setting
from epiminer.discovery.routines.fitting import Fit, refitted
from epiminer.discovery.routines.laying import walks_on
from epiminer.discovery.routines.model import Laid, RoutineModel

_MOST_LAYERS = 8


def taken(setting: Setting, routine: Routine, fit: Fit) -> Laid:
    field, models, each, gain = fit.trace.field, [], [], 0.0
    for _ in range(_MOST_LAYERS):
        models.append(RoutineModel(routine, fit.rates))
        each.append(walks_on(field, models[-1]))
        gain += fit.gain
        field = field.without(each[-1].places)
        fit = refitted(field, fit)
        # The routine is named already, so a further layer pays only for its rate.
        if not each[-1].size or fit.gain <= setting.price(0):
            break
    walks = Walks(
        offsets_of(np.concatenate([np.diff(own.offsets) for own in each])),
        np.concatenate([own.steps for own in each]),
        np.concatenate([own.places for own in each]),
    )
    walks = walks.take(np.argsort(walks.firsts))
    return Laid(tuple(models), walks, gain - price_of(routine, walks.size, setting))
