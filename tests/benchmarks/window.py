"""Times the real window: STARTED COUNTY_PROJECT FINE_PROJECT.

Prints the seconds to first paint, to new results after a changed coefficient, and of the longest
stall while computing and while panning.
"""

import sys
import time
from itertools import pairwise
from pathlib import Path


def main():
    from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer

    from gui.app import start_application
    from gui.window import MainWindow

    painted, ticks = [], []

    class Watcher(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint:
                painted.append(time.time())
            return False

    start_application([])
    window, watcher, pulse = MainWindow(), Watcher(), QTimer(interval=5)
    session = window.session
    window.installEventFilter(watcher)
    window.show()
    pulse.timeout.connect(lambda: ticks.append(time.perf_counter()))
    pulse.start()

    def wait(condition):
        loop, poll = QEventLoop(), QTimer(interval=10)
        poll.timeout.connect(lambda: condition() and loop.quit())
        poll.start()
        loop.exec()

    def run():
        earlier, start = session.results, time.perf_counter()
        window.commands.run()
        wait(lambda: session.results is not earlier and session.reader_thread.is_idle)
        return time.perf_counter() - start

    def longest_stall():
        stall = max(later - earlier for earlier, later in pairwise(ticks))
        ticks.clear()
        return stall

    wait(lambda: painted)
    window.commands.open(Path(sys.argv[2]))
    run()
    reruns = []
    for c in (0.2, 0.25, 0.3):
        wait(lambda: session.is_idle)
        session.change({("inputs", "landuse", "classes", "1", "c"): c})
        reruns.append(run())
    session.change({("inputs", "landuse", "classes"): None})
    session.save()
    window.commands.open(Path(sys.argv[3]))
    wait(lambda: session.is_idle)
    ticks.clear()
    run()
    computing = longest_stall()
    box = window.results_tab.map.canvas.view_box
    for step in range(120):
        box.translateBy(x=900, y=-400) if step % 10 else box.scaleBy((0.75, 0.75))
        until = time.perf_counter() + (0.03 if step % 5 else 0.25)
        wait(lambda until=until: time.perf_counter() > until)
    print(painted[0] - float(sys.argv[1]), sorted(reruns)[1], computing, longest_stall())
    session.shut_down()


if __name__ == "__main__":
    main()
