"""What a reader would see wrong in a picture."""

from itertools import combinations

import numpy as np

from symrel.document.plain import plain_text
from symrel.figures.shapes import Label


def labels(picture):
    return [plain_text(shape.text) for shape in picture.shapes if isinstance(shape, Label)]


def assert_tidy(picture):
    """It fits the page, and no label lies on a line or on another label."""
    assert picture.width <= 16
    assert picture.height <= 22
    texts = [shape for shape in picture.shapes if isinstance(shape, Label)]
    ink = np.array([point for shape in picture.shapes if not isinstance(shape, Label) for point in shape.ink()])
    for each in texts:
        # Letters do not reach the corners of their box.
        offsets = ink - each.centre
        assert not ((abs(offsets.real) < each.half.real - 0.03) & (abs(offsets.imag) < 0.7 * each.half.imag)).any(), (
            each
        )
    for one, other in combinations(texts, 2):
        gap, reach = one.centre - other.centre, one.half + other.half
        assert abs(gap.real) >= reach.real or abs(gap.imag) >= reach.imag, (one, other)
