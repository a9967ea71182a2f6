"""Start the command line from a process that has the libraries loaded, which saves a second each time."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

IS_AVAILABLE = sys.platform == "linux"
_LOADED = [
    "hvpapp.cli",
    "hvpapp.commands.run",
    "hvpapp.commands.fit",
    "hvpapp.commands.volume",
    "hvpapp.output.reports.continuum",
    "hvpapp.analysis.tables.data_integrals",
    "hvpapp.data.correlators.on_a_chain",
]
_LOADED += ["hvpapp.figures.predictions", "hvpapp.figures.canvas", "matplotlib.backends.backend_pdf"]


def _main(words, folder, output):
    from hvpapp.__main__ import main

    os.chdir(folder)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(Path(output, str(stream.fileno())), os.O_WRONLY | os.O_CREAT), stream.fileno())
        stream.reconfigure(encoding="utf-8")
    sys.argv = ["hvpapp", *words]
    main()


def run(words, folder):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_LOADED)
    with tempfile.TemporaryDirectory() as output:
        process = context.Process(target=_main, args=(words, folder, output))
        process.start()
        process.join()
        stdout, stderr = (Path(output, name).read_text(encoding="utf-8") for name in "12")
    return subprocess.CompletedProcess(words, process.exitcode, stdout, stderr)
