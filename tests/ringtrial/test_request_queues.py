import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from uuid import uuid4

import waitress
from django.urls import reverse

from ringtrial.request_queues import TwoQueues


def test_other_pages_are_answered_while_readers_of_a_report_wait():
    report = reverse("ilc:report", args=[uuid4(), uuid4()])
    is_reading, may_go_on = threading.Event(), threading.Event()

    def application(environ, start_response):
        if environ["PATH_INFO"] == report:
            is_reading.set()
            may_go_on.wait(30)
        start_response("200 OK", [("Content-Length", "0")])
        return []

    listener = socket.create_server(("127.0.0.1", 0))
    server = waitress.create_server(application, sockets=[listener], threads=1)
    server.task_dispatcher = TwoQueues(server.task_dispatcher)
    threading.Thread(target=server.run, daemon=True).start()

    def status(path):
        connection = HTTPConnection(*listener.getsockname(), timeout=20)
        connection.request("GET", path, headers={"Connection": "close"})
        return connection.getresponse().status

    with ThreadPoolExecutor(3) as pool:
        readers = [pool.submit(status, report) for _ in range(3)]
        try:
            assert is_reading.wait(20)
            assert [status(path) for path in ("/", report + "nothing/")] == [200, 200]
            assert not any(each.done() for each in readers)
        finally:
            may_go_on.set()
        assert [each.result() for each in readers] == [200] * 3
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(server.close)
