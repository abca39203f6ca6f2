import pytest

from pcenter.solve import warm_up


@pytest.fixture(autouse=True, scope="session")
def kernels():
    """Tests that call kernels directly get the very signatures that the solver uses."""
    warm_up()
