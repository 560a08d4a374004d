import threading
import weakref

from gui.app import start_application


def test_cycles_are_freed_on_the_window_s_thread(qtbot):
    class Cycle:
        pass

    def litter():
        cycle = Cycle()
        cycle.itself = cycle
        weakref.finalize(cycle, lambda: freed_on.append(threading.current_thread()))
        del cycle
        kept.extend([] for _ in range(20_000))

    start_application([])
    freed_on, kept = [], []
    thread = threading.Thread(target=litter)
    thread.start()
    thread.join()
    qtbot.waitUntil(lambda: bool(freed_on))
    assert freed_on == [threading.main_thread()]
