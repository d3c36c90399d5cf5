import threading

import pytest
import trio

from bidboard.agents.runtime.pausing import Pausable


async def add_up(program):
    total = 0
    while (number := program.pause(total)) is not None:
        total += number


def test_states_and_answers_go_by_turns():
    program = Pausable("sums", add_up)
    assert program.wait() == program.wait() == 0
    for number, total in (2, 2), (3, 5):
        program.resume(number)
        assert program.wait() == total
    program.close()
    assert (program.over, program.wait(), program.stop.is_set()) == (True, 5, False)


def test_a_call_runs_inside_trio_and_its_error_goes_to_the_caller():
    wakings = []

    async def main(program):
        program.pause(None, on_waking=lambda: wakings.append(None))

    program = Pausable("calls", main)
    assert program.call(trio.lowlevel.current_trio_token)
    with pytest.raises(ZeroDivisionError):
        program.call(lambda: 1 / 0)
    program.close()
    assert len(wakings) == 3


def test_a_failure_before_the_first_pause_is_raised_once():
    async def fail(program):
        raise KeyError

    program = Pausable("failing", fail)
    with pytest.raises(KeyError):
        program.wait()
    assert program.wait() is None


def test_closing_between_two_pauses_stops_it_and_no_pause_waits():
    going, answers = threading.Event(), []

    async def main(program):
        going.set()
        await program.stop.wait()
        answers.append(program.pause("late"))

    program = Pausable("busy", main)
    going.wait()
    program.close()
    assert answers == [None]


def test_closing_before_it_has_begun_stops_it(monkeypatch):
    closed, run = threading.Event(), trio.run
    monkeypatch.setattr(trio, "run", lambda main: closed.wait() and run(main))
    seen = []

    async def main(program):
        seen.append(program.stop.is_set())

    program = Pausable("early", main)
    program.close(wait=False)
    closed.set()
    program.close()
    assert seen == [True]


async def test_a_cancelled_wait_leaves_the_error_for_the_next():
    gate = threading.Event()

    async def fail(program):
        gate.wait()
        raise KeyError

    program = Pausable("failing", fail)
    with trio.move_on_after(0.05):
        await program.wait_async()
    gate.set()
    program.close()
    await trio.sleep(0.05)  # The thread that was left waiting wakes too.
    with pytest.raises(KeyError):
        await program.wait_async()


def test_a_call_that_another_threads_close_overtakes_is_still_made(monkeypatch):
    program = Pausable("sums", add_up)
    wait = program.wait
    monkeypatch.setattr(program, "wait", lambda: (wait(), program.close(wait=False)))
    assert program.call(lambda: program.over)
