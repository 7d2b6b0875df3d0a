"""Runs JupyterLab until it is told to stop or its standard input ends, for fpklab.

The arguments are JupyterLab's. The token comes from the environment, where
other users cannot read it, and overrides any configuration file's.
"""

import os
import signal
import sys
import threading

from jupyterlab.labapp import LabApp


def stop_with_parent() -> None:
    while os.read(0, 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=stop_with_parent, daemon=True).start()
    token = os.environ.pop("JUPYTER_TOKEN")
    LabApp.launch_instance([*sys.argv[1:], "--IdentityProvider.token=" + token])
