"""Starting the page on this machine, and leaving nothing behind."""

import errno
import os
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path

import uvicorn

from bayesrel.errors import InputError, check_whole
from bayesrel.options import spelled
from bayesrel.web.app import make_app

_LOOPBACK = "127.0.0.1"


def serve(port: int = 8765, no_browser: bool = False) -> None:
    """Runs until it is interrupted. Port 0 is any free one."""
    with _listen(port) as listener, tempfile.TemporaryDirectory(prefix="bayesrel-") as folder:
        port = listener.getsockname()[1]
        app = make_app(Path(folder), port)
        server = uvicorn.Server(uvicorn.Config(app, log_level="error", ws="none", proxy_headers=False))

        def stop(*_: object) -> None:
            server.should_exit = True

        # Uvicorn raises its signal again when it is done, which by default would end us before the uploads are removed.
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), stop)
        app.state.is_stopping = lambda: server.should_exit
        address = f"http://{_LOOPBACK}:{port}/"
        print(f"The page is at {address}\nPress Ctrl+C to stop; that removes the uploads.", flush=True)
        if not no_browser and _has_desktop():
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run([listener])


def _listen(port: int) -> socket.socket:
    check_whole(spelled("port"), port, maximum=65535)
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = "it is in use, perhaps by this page" if error.errno == errno.EADDRINUSE else error.strerror
        raise InputError(
            f"Cannot listen on port {port}: {cause}. Give another {spelled('port')}, or 0 for any."
        ) from error


def _has_desktop() -> bool:
    """Without one, a text browser would take over the terminal."""
    return sys.platform in ("darwin", "win32") or bool({"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ))
