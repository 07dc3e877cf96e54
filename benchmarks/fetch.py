"""`bayesrel fetch` of 50,000 tickets from each stand-in, and a second fetch after ten changes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from stand_ins.fetching import TOKENS, arguments
from stand_ins.github import GitHub
from stand_ins.jira import JiraCloud, JiraDataCenter
from stand_ins.project import Version, issues
from stand_ins.server import StandIn

TICKETS, CHANGES = 50_000, 10
MOST_SECONDS, MOST_MEGABYTES, MOST_SHARE_OF_REQUESTS = 30, 300, 0.1
# The peak that a parent is told of starts from its own, so the child reports it.
COMMAND = """
import sys
from bayesrel.cli import main
status = main()
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], file=sys.stderr)
sys.exit(status)
"""


def timed_fetch(server: StandIn, folder: str) -> tuple[dict, float, float]:
    """The command's JSON, its seconds by the clock, and its peak memory in MB."""
    start = time.perf_counter()
    command = [sys.executable, "-c", COMMAND, *arguments(server, folder), "--json"]
    done = subprocess.run(command, env=os.environ | TOKENS, capture_output=True, text=True, check=True)
    return json.loads(done.stdout), time.perf_counter() - start, int(done.stderr.split()[-1]) * 1024 / 1e6


def meets_the_targets(service: type[StandIn]) -> bool:
    made = issues(TICKETS, hours_apart=0.05)
    for issue in made:
        issue.title = f"The report of order {issue.number} shows the wrong total after a refund"
        issue.labels, issue.component, issue.owner = ("bug", "billing"), "Reports", "owner"
        issue.affects, issue.fix = "1.0", "1.1"
    versions = [Version("1.0", None, True), Version("1.1", None, False)]
    with service(made, versions) as server, tempfile.TemporaryDirectory() as folder:
        first, seconds, megabytes = timed_fetch(server, folder)
        server.now += timedelta(days=1)
        for number in range(1, TICKETS, TICKETS // CHANGES):
            server.change(number, title="Changed")
        second, seconds_again, megabytes_again = timed_fetch(server, folder)
    assert (first["tickets"], second["changed"]) == (TICKETS, CHANGES)
    print(
        f"| {service.__name__} | {seconds:.1f} | {megabytes:.0f} MB | {first['requests']} "
        f"| {seconds_again:.1f} | {megabytes_again:.0f} MB | {second['requests']} |"
    )
    return (
        seconds <= MOST_SECONDS
        and max(megabytes, megabytes_again) <= MOST_MEGABYTES
        and second["requests"] <= MOST_SHARE_OF_REQUESTS * first["requests"]
    )


if __name__ == "__main__":
    print("| stand-in | seconds | peak memory | requests | again: seconds | peak memory | requests |")
    results = [meets_the_targets(service) for service in (GitHub, JiraCloud, JiraDataCenter)]
    sys.exit(0 if all(results) else "A target is missed.")
