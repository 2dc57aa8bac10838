"""One run of HiGHS in a child process, and what to say if that process fails."""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import IO

from ...errors import RoadwrightError
from ..arrays import Floats
from .model import Model, Solution
from .running import Options, run

# Whether the run has finished, and its news; or why it failed.
Message = tuple[bool, Solution] | Exception

_LAST_LINES = 3
_LAST_CHARACTERS = 500


@contextmanager
def running_in_child(
    model: Model, start: Floats | None, options: Options
) -> Iterator[queue.SimpleQueue[Message]]:
    """The child's messages. It is killed when the block ends."""
    messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
    task = (model.plain(), start, options)
    try:
        child = subprocess.Popen(
            [
                *(sys.executable, "-c"),
                f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()",
                *map(str, sys.path),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for this process to handle.
        )
    except OSError as error:
        raise RoadwrightError(f"cannot start a process for HiGHS: {error}") from None
    try:
        threading.Thread(
            target=_exchange_messages, args=(child, task, messages), daemon=True
        ).start()
        yield messages
    finally:
        child.kill()
        child.wait()


def _exchange_messages(
    child: subprocess.Popen[bytes], task: object, messages: queue.SimpleQueue[Message]
) -> None:
    """Always ends with an error, which is read only if the child gave no answer before it."""
    assert child.stdin is not None
    assert child.stdout is not None
    printed: deque[bytes] = deque(maxlen=_LAST_LINES)
    try:
        listener = threading.Thread(target=_drain, args=(child.stderr, printed), daemon=True)
        listener.start()
        with suppress(OSError, EOFError), child.stdin, child.stdout:
            pickle.dump(task, child.stdin, protocol=5)
            child.stdin.flush()
            while True:
                messages.put(pickle.load(child.stdout))
        listener.join()
        messages.put(_exit_error(child.wait(), b"".join(printed)))
    except pickle.UnpicklingError as error:
        # A signal may have cut a message short. Otherwise the child ends with its input.
        garbled = RoadwrightError(f"what HiGHS's process sent cannot be read: {error}")
        messages.put(_exit_error(child.returncode, b"") if child.wait() < 0 else garbled)
    except Exception as error:
        messages.put(_described(error))


def _drain(stream: IO[bytes], lines: deque[bytes]) -> None:
    """A pipe that nobody reads would stop the child once it is full."""
    with stream:
        lines.extend(stream)


def _exit_error(code: int, printed: bytes) -> RoadwrightError:
    how = f"ended with exit code {code}"
    if code < 0:
        names = {member.value: member.name for member in signal.Signals}
        how = f"was ended by the signal {names.get(-code, -code)}"
    last = " ".join(printed.decode(errors="replace").split())[-_LAST_CHARACTERS:]
    return RoadwrightError(f"HiGHS gave no answer: its process {how}" + (last and f": {last}"))


def _described(error: Exception) -> RoadwrightError:
    if isinstance(error, MemoryError):
        return RoadwrightError("HiGHS ran out of memory")
    return RoadwrightError(f"HiGHS failed with {type(error).__name__}: {error}")


def serve() -> None:
    """The child's side."""
    # Nothing that HiGHS might print may reach the channel.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(message: Message) -> None:
        # In one piece, so that what cannot be pickled leaves nothing in the channel.
        channel.write(pickle.dumps(message))
        channel.flush()

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    try:
        model, start, options = pickle.load(sys.stdin.buffer)
        # On Windows, loading a compiled module hangs while another thread reads standard input.
        import_module("highspy")
        threading.Thread(target=end_with_parent, daemon=True).start()
        send((True, run(model, start, options, lambda news: send((False, news)))))
    except RoadwrightError as error:
        send(error)
    except Exception as error:
        # As text, since not every exception survives pickling.
        send(_described(error))
