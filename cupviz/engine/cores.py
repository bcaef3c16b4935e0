"""How many threads one computation may keep busy."""

import os
import sys


def free_cores() -> int:
    """Count the cores of this process. Within a joblib task it is one, since the other tasks have the rest.

    `OMP_NUM_THREADS` lowers it, as for other numerical libraries. Dask and batch systems set that for their workers.
    """
    joblib = sys.modules.get("joblib.parallel")  # importing it would cost more than most analyses
    if joblib and hasattr(joblib, "get_active_backend") and joblib.get_active_backend()[0].nesting_level:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allowed = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(cores, int(allowed))) if allowed.isdecimal() else cores
