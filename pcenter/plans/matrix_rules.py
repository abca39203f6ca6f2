"""What a matrix of trips cannot do, since it has no streets."""

from pcenter.base.errors import InputError
from pcenter.model.problem import Problem


def require_fit_for_matrix(problem: Problem) -> None:
    matrix, settings = problem.network.matrix, problem.settings
    if matrix is None:
        return
    needs_streets = {
        "Absolute centers": settings.centers == "absolute",
        "Trips door to door": settings.last_stretch is not None,
        "Minutes of pcenter's own, and real runs,": settings.travel != "limits",
        "Kinds of road to avoid": bool(settings.avoid),
    }
    for what, asked in needs_streets.items():
        if asked:
            raise InputError(f"{what} need streets, and a matrix has none. Drop them, or load roads.")
    if settings.cost != matrix.cost:
        raise InputError(f"The matrix holds trips in {matrix.cost}. Measure them in that.")
