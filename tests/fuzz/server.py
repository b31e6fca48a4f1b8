"""The site behind waitress on loopback, working inside the test's own transaction."""

import sys
from contextlib import contextmanager
from threading import Thread

from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, connections
from waitress import create_server


@contextmanager
def serving():
    """Give the address, and a list that receives what the site raises.

    The server shares the test's connection, so that each request can be rolled back. Send one
    request at a time.
    """
    shared, site, raised = connections["default"], WSGIHandler(), []

    def application(environ, start_response):
        connections["default"] = shared
        return site(environ, start_response)

    def note(**_details):
        raised.append(sys.exc_info()[1])

    server = create_server(application, host="127.0.0.1", port=0, threads=1)
    thread = Thread(target=server.run, daemon=True)
    shared.inc_thread_sharing()
    signals.got_request_exception.connect(note)
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.effective_port}", raised
    finally:
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: server.asyncore.close_all(server._map))
        thread.join(30)
        for signal in (signals.request_started, signals.request_finished):
            signal.connect(close_old_connections)
        signals.got_request_exception.disconnect(note)
        shared.dec_thread_sharing()
