import pytest
import sympy as sp

from qtlib.symbolic.printing import text


@pytest.mark.parametrize(
    ("name", "plain"),
    [
        ("p_{n + 1}", "p[n + 1]"),
        (r"P(X > t \mid X > s)", "P(X > t | X > s)"),
        (r"\Phi(\beta)", "Φ(β)"),
        (r"W_q \text{ for M/D/1}", "Wq for M/D/1"),
    ],
)
def test_tex_in_a_name_is_readable_in_a_terminal(name, plain):
    assert text(sp.Symbol(name)) == plain
