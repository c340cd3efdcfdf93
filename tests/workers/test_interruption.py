import threading
import time

from numba.core.compiler_lock import global_compiler_lock

from workers.compiled import between_compilations
from workers.interruption import Interruption


def test_work_that_is_abandoned_while_it_waits_for_the_compiler_leaves_it_free():
    interruption, begun, held = Interruption(), threading.Event(), []

    def load_a_kernel():
        begun.set()
        with between_compilations():
            held.append("went on")

    def work():
        interruption.run(load_a_kernel)
        held.append(global_compiler_lock.is_locked())
        if held[-1]:  # or all later tests would hang
            global_compiler_lock.release()

    thread = threading.Thread(target=work)
    with between_compilations():
        thread.start()
        begun.wait()
        time.sleep(0.1)
        interruption.abandon()
    thread.join()
    assert held == [False]
