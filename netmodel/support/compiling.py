"""Numba's compiling, made to survive a damaged cache and to heed Ctrl-C. This loads numba."""

import signal
import threading
from contextlib import suppress
from typing import Any

from numba.core import event
from numba.core.caching import FunctionCache


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache only saves time, so no fault in it may stop the work."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            # A damaged pickle can raise anything. With a new index, the next save mends it.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            # The index is saved first, and must not be left pointing at older code.
            with suppress(OSError):
                self.flush()


def keep_on_disk(dispatcher: Any) -> None:
    # Numba raises this where no folder can be written.
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _ForgivingCache(dispatcher.py_func)


class _HeldInterrupt(event.Listener):  # type: ignore[misc]
    """Holds Ctrl-C back until the compiler is between two passes.

    Raised at once, it may land in a finaliser or a callback from LLVM, where Python drops it.
    """

    def __init__(self) -> None:
        self.is_held = False

    def hold(self, *_: object) -> None:
        self.is_held = True

    def on_start(self, _: Any) -> None:
        if self.is_held and threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt

    def on_end(self, _: Any) -> None:
        pass


def let_ctrl_c_stop(dispatcher: Any) -> None:
    compile_ = dispatcher.compile

    def compile_or_stop(sig: Any) -> Any:
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            return compile_(sig)
        interrupt = _HeldInterrupt()
        signal.signal(signal.SIGINT, interrupt.hold)
        try:
            with event.install_listener("numba:run_pass", interrupt):
                return compile_(sig)
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            interrupt.on_start(None)

    dispatcher.compile = compile_or_stop
