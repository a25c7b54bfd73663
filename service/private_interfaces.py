"""What the service leans on in rq and gunicorn beyond their offered interfaces, and why. Both are pinned for it.

`tests/test_private_interfaces.py` has a test of each, and fails if the code overrides a method that is not here.
"""

PRIVATE_INTERFACES = {
    "rq.Worker.execute_job": "claim the task and commit its answer in transactions, which rq's own does not",
    "rq.Worker.heartbeat": "beat once a second and sweep with it; let a dead worker's entry expire with its lease",
    "rq.Worker.run_maintenance_tasks": "leave rq's loop between tasks, for a new tenant's queue or after an outage",
    "rq.Worker.request_stop": "drain for a stated time, where rq waits for ever or not at all",
    "rq.Worker.subscribe": "start no thread in a process that forks",
    "rq.executions.Execution.create": "put a claimed task in rq's started registry, within the claim's transaction",
    "gunicorn.workers.gthread.ThreadWorker.handle": (
        "know each thread's `conn.sock`, to drop a client that stalls; serve a connection's next request on the same "
        "thread, which reads `conn.parser.unreader.buf` for bytes that came early and `nr_conns` for the load"
    ),
    "gunicorn.workers.gthread.ThreadWorker.handle_error": "answer what is not HTTP with a problem document",
    "gunicorn.http.errors": "tell a request that is too long, or badly chunked, from a fault of our own",
    "gunicorn.http.message.Request.force_close": "say `Connection: close` where gunicorn is about to hang up",
}
