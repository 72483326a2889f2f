import highspy
import pytest


@pytest.fixture(autouse=True)
def _fresh_highs():
    """HiGHS fixes its thread count for the thread that first calls it, and tests call it from the main one."""
    highspy.Highs.resetGlobalScheduler(True)
