"""How much memory this process has needed."""

import sys
from pathlib import Path


def peak_megabytes() -> float:
    """NaN on Windows."""
    if sys.platform == "win32":
        return float("nan")
    if sys.platform == "linux":  # getrusage would start from the parent's peak.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
