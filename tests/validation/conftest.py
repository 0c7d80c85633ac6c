from tests.engine.sizing.conftest import oahu  # noqa: F401
