"""The start of the program. It imports next to nothing, so that Ctrl-C is quiet from the first moment on."""

import signal
import sys

_INTERRUPTED = 128 + signal.SIGINT


def main() -> None:
    was_interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal was_interrupted
        was_interrupted = True
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        from hvpapp import cli

        cli.main()
    except BaseException:
        # A compiled library that is interrupted while it loads raises an error of its own.
        if was_interrupted:
            sys.exit(_INTERRUPTED)
        raise


if __name__ == "__main__":
    main()
