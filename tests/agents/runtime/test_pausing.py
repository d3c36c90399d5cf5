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
