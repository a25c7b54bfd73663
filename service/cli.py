"""The `fieldlife` command. Each role imports its own modules, after the BLAS threads are pinned."""

import argparse
import dataclasses
import os
import signal
import socket
import sys
from collections.abc import Callable
from pathlib import Path

from redis import RedisError

from service import VERSION, logs
from service.hosting.listener import listen
from service.hosting.memory_budget import MemoryBudget, start_budget
from service.hosting.processes import die_with_parent, pin_blas_threads
from service.hosting.sizing import Processes, fit_to_container
from service.settings import CannotStart, Settings, unknown_variables, whole_number

DATA_DIRECTORY = Path(".fieldlife")
CHECK_SECONDS = 3


def main() -> None:
    arguments = _parser().parse_args()
    pin_blas_threads()
    if arguments.supervisor:
        die_with_parent(arguments.supervisor)
        if arguments.budget:
            start_budget(MemoryBudget(*arguments.budget))
    try:
        settings = Settings.read(os.environ)
        logs.configure(settings.log_level)
        if not arguments.supervisor and (unknown := unknown_variables(os.environ)):
            logs.warning("unknown_settings_ignored", names=unknown)
        arguments.run(arguments, settings)
    except CannotStart as refusal:
        sys.exit(f"fieldlife: {refusal}.")
    except RedisError as error:  # the roles outlast these; a command that asks once does not
        sys.exit(f"fieldlife: Redis did not answer, or refused ({type(error).__name__}). Is the service running?")
    except KeyboardInterrupt:  # before the role has set its own handlers
        sys.exit(130)


def _serve(arguments: argparse.Namespace, settings: Settings) -> None:
    from service.hosting.supervisor import serve

    listener = listen(arguments.host, arguments.port, settings)
    serve(settings, listener, arguments.workers, arguments.data_dir)


def _api(arguments: argparse.Namespace, settings: Settings) -> None:
    from service.api.server import run_api

    _need_redis(settings)
    if arguments.supervisor:
        listener = socket.socket(fileno=arguments.listener)
    else:
        listener = listen(arguments.host, arguments.port, settings)
        sizing = fit_to_container(settings, Processes(settings.api_processes, workers=0))
        settings = dataclasses.replace(settings, api_processes=sizing.api_processes)
    run_api(settings, listener)


def _worker(arguments: argparse.Namespace, settings: Settings) -> None:
    _need_redis(settings)
    if arguments.check:
        _check_worker(settings)
        return
    from workers.worker import run_worker

    if not arguments.supervisor:
        fit_to_container(settings, Processes(api=0, workers=1))
    run_worker(settings)


def _check_worker(settings: Settings) -> None:
    from service.jobs.connection import connect
    from service.jobs.keys import live_workers

    host = socket.gethostname()
    names = (key.rpartition(":worker:")[2] for key in live_workers(connect(settings.redis_url, CHECK_SECONDS)))
    if not (count := sum(name.rsplit("-", 2)[0] == host for name in names)):
        raise CannotStart(f"no worker on {host} has been heard from lately")
    print(f"Workers heard from on {host}: {count}.")


def _jobs(arguments: argparse.Namespace, settings: Settings) -> None:
    from service.jobs import commands
    from service.jobs.store import JobStore

    filters = arguments.ids, arguments.tenant, arguments.status, arguments.older_than
    if arguments.action != "list" and not (arguments.all or any(filters)):
        raise CannotStart(f"say which jobs to {arguments.action}: by id, --tenant, --status, --older-than or --all")
    if arguments.data_dir or not settings.redis_url:
        from service.hosting.embedded_redis import EmbeddedRedis

        directory = (arguments.data_dir or DATA_DIRECTORY).resolve()
        if not (directory / "redis").is_dir():
            raise CannotStart(
                f"{directory} holds no jobs: give the --data-dir that `serve` uses, or set FIELDLIFE_REDIS_URL"
            )
        settings = dataclasses.replace(settings, redis_url=EmbeddedRedis(directory).url)
    actions = {"list": commands.list_jobs, "cancel": commands.cancel_jobs, "purge": commands.purge_jobs}
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # as in `fieldlife jobs list | head`
    actions[arguments.action](JobStore(settings), arguments)


def _need_redis(settings: Settings) -> None:
    if not settings.redis_url:
        raise CannotStart("FIELDLIFE_REDIS_URL must be set for this role. `fieldlife serve` starts its own Redis")


def _number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            return whole_number(least, most)(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fieldlife",
        description="A REST service for reliability computations.",
        epilog="Other settings are FIELDLIFE_* environment variables: see docs/reference/deployment.md.",
    )
    parser.add_argument("--version", action="version", version=f"fieldlife {VERSION}")
    roles = parser.add_subparsers(required=True, metavar="ROLE")
    serve = roles.add_parser("serve", help="the API, job workers and an embedded Redis; restarts any that die")
    api = roles.add_parser("api", help="the API alone, on FIELDLIFE_REDIS_URL")
    worker = roles.add_parser("worker", help="one job worker, on FIELDLIFE_REDIS_URL")
    jobs = roles.add_parser("jobs", help="list, cancel or purge any tenant's jobs")
    for role, run in ((serve, _serve), (api, _api), (worker, _worker), (jobs, _jobs)):
        role.set_defaults(run=run, supervisor=None)
    for role in (serve, api):
        role.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
        role.add_argument(
            "--port", type=_number(0, 65_535), default=8000, help="0 picks a free port (default: %(default)s)"
        )
    serve.add_argument("--workers", type=_number(0, 256), help="job workers (default: as the cores and memory allow)")
    serve.add_argument(
        "--data-dir", type=Path, default=DATA_DIRECTORY, help="where jobs are kept (default: %(default)s)"
    )
    worker.add_argument(
        "--check", action="store_true", help="start no worker, and exit with 0 if a worker on this host is alive"
    )
    _add_job_actions(jobs)
    # What `serve` hands to its children.
    for role in (api, worker):
        role.add_argument("--supervisor", type=int, help=argparse.SUPPRESS)
        role.add_argument("--budget", type=int, nargs="+", help=argparse.SUPPRESS)
    api.add_argument("--listener", type=int, help=argparse.SUPPRESS)
    return parser


def _add_job_actions(jobs: argparse.ArgumentParser) -> None:
    actions = jobs.add_subparsers(required=True, dest="action")
    purposes = {
        "list": "list jobs, newest first",
        "cancel": "cancel unfinished jobs",
        "purge": "delete jobs that have ended",
    }
    for name, purpose in purposes.items():
        action = actions.add_parser(name, help=purpose)
        action.add_argument("ids", nargs="*", metavar="ID")
        action.add_argument("--tenant", help="only this tenant's jobs, named as `list` shows it")
        action.add_argument("--status", choices=("queued", "running", "succeeded", "failed", "cancelled"))
        action.add_argument(
            "--older-than", type=_number(1, 10**9), metavar="SECONDS", help="only jobs accepted more than this long ago"
        )
        action.add_argument(
            "--data-dir", type=Path, help="the data directory of a running `serve`, in place of FIELDLIFE_REDIS_URL"
        )
        if name == "list":
            action.add_argument("--limit", type=_number(1, 10**9), help="the greatest number of jobs to show")
        else:
            action.add_argument("--all", action="store_true")


if __name__ == "__main__":
    main()
