"""A sweep's worst and best scenarios, run again with interlocked belts."""

from collections.abc import Iterable

import numpy as np

from netmodel.studies.execution.context import Study
from netmodel.studies.execution.interlocked_check import Finalist, InterlockedCheck, cross_check
from netmodel.studies.parameter_sweep.result import Axis, Rows
from netmodel.studies.scenarios.variables import Variable
from netmodel.studies.scenarios.variants import Variants, merged


def check_ends(
    study: Study, variants: Variants, varied: Iterable[tuple[Variable, Axis]], rows: Rows
) -> InterlockedCheck | None:
    varied, flows = list(varied), rows.numbers[:, 0]
    finalists = []
    for number in (int(np.nanargmin(flows)), int(np.nanargmax(flows))):
        settings = list(zip(varied, rows[number].values, strict=True))
        name = ", ".join(
            f"{axis.name} = {'×' * axis.are_factors}{value:.6g}" for (_, axis), value in settings
        )
        edits = (variable.edits(value, axis.are_factors) for (variable, axis), value in settings)
        finalists.append(Finalist(name, variants, merged(*edits), float(flows[number])))
    return cross_check(study, finalists)
