from pcenter.check.worst import check

__all__ = ["check"]
