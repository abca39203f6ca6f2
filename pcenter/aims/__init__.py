"""What a plan may be asked to keep small: one module an aim. docs/architecture.md shows how to add one."""

from pcenter.aims._aim import Aim, Choice, Proof
from pcenter.base.modules import ModuleTable

AIMS: ModuleTable[Aim] = ModuleTable(__name__, "AIM")

__all__ = ["AIMS", "Aim", "Choice", "Proof"]
