import gc
import weakref


class Knot:
    def __init__(self):
        self.itself = self


def test_cycles_are_collected_while_the_window_runs(user):
    knots = [Knot() for _ in range(2 * gc.get_threshold()[0])]
    last = weakref.ref(knots[-1])
    del knots
    assert not gc.isenabled()
    assert last() is not None
    user.until(lambda: last() is None)
