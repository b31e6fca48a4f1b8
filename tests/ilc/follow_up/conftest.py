import pytest


@pytest.fixture
def failing(scene):
    """Alpha fails at 50 %RH, Beta passes, and Gamma does not report. The results are simulated.

    There the published reference is 1.44 ± 0.72, so 2.64 ± 0.30 deviates by 1.20. By hand,
    En = 1.20/0.78 = 1.54, and √(1.20² − 0.72²) = 0.96 would have passed.
    """
    scene.calibrate("opening")
    results = {"10": ("0.20", "1.80"), "30": ("1.00", "0.50"), "50": ("2.64", "0.30")}
    scene.submit(scene.alpha, results)
    scene.submit(scene.beta, is_cmc=True)
    scene.calibrate("closing")
    return scene
