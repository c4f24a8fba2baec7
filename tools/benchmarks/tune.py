#!/usr/bin/env python3
"""Tunes ns-3's protocols for delivery, and prints every trial as a row of a table.

It goes once through each protocol's steps, and keeps a step's best choice if that
adds more than LEAST_GAIN to the mean delivery over CONDITIONS. Then it shortens a
proactive protocol's intervals for as long as that adds as much. With --queue it
looks instead for the MAC queue with which most arrives in time under overload.
"""

import argparse
import hashlib
import json
import statistics
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LEAST_GAIN = 0.01

# Seeds above 100 are for tuning, and no reported figure uses them.
CONDITIONS = [
    "--scenario=static --minSpeed=10 --maxSpeed=20 --RngRun=101",
    "--scenario=sparse --RngRun=102",
    "--scenario=narrow --RngRun=103",
    "--scenario=fading --RngRun=104",
    "--scenario=saturated --RngRun=105",
]
# What frequent updates cost depends on the size, so 100 nodes have a say in INTERVALS.
LARGE = "--scenario=cars --warmup=15 --duration=35 --RngRun=106"

STEPS = {
    "dsdv": [
        [f"EnableRouteAggregation=true,RouteAggregationTime={s}" for s in (1, 0.25)],
        ["EnableWST=false,SettlingTime=0.1", "EnableWST=false,SettlingTime=1"],
        ["Holdtimes=2", "Holdtimes=5"],
        ["MaxQueuedPacketsPerDst=64"],
    ],
    "aodv": [
        ["EnableHello=false", "HelloInterval=0.5", "AllowedHelloLoss=4"],
        ["ActiveRouteTimeout=1.5", "ActiveRouteTimeout=10,MyRouteTimeout=20"],
        ["DestinationOnly=true", "GratuitousReply=false"],
        ["TtlStart=3", "TtlStart=35"],
        ["RreqRetries=8,MaxQueueLen=256"],
        ["NodeTraversalTime=0.01,NetTraversalTime=0.7,BlackListTimeout=1.4"],
        ["RreqRetries=30"],
        ["ActiveRouteTimeout=0.5,MyRouteTimeout=0.5"],
    ],
    "olsr": [],
    "dsr": [
        [f"CacheType=PathCache,RouteCacheTimeout={s}" for s in (300, 5)]
        + [f"InitStability={s},UseExtends={s}" for s in (5, 2)],
        ["LinkAckTimeout=0.03", "LinkAckTimeout=0.3", "LinkAcknowledgment=false"],
        ["TryLinkAcks=0", "TryLinkAcks=3"],
        ["MaxRequestPeriod=2", "MaxSendBuffLen=256,MaxMaintLen=256"],
    ],
}
INTERVALS = {
    "dsdv": [f"PeriodicUpdateInterval={s}" for s in (2, 1, 0.5)],
    "olsr": [f"HelloInterval={s},TcInterval={2.5 * s}" for s in (1, 0.5, 0.25, 0.125)],
}
QUEUE_DELAYS = ["10ms", "25ms", "50ms"]
OVERLOAD = [f"--scenario=saturated --RngRun={seed}" for seed in (101, 102)]


def run(program: str, folder: Path, flags: list[str]) -> tuple[float, float, float]:
    """Returns delivery, that within 100 ms, and control traffic. A crash gives 0."""
    path = folder / hashlib.sha256(" ".join(flags).encode()).hexdigest()[:16]
    if not path.exists():
        done = subprocess.run([program, *flags, "--json"], stdout=subprocess.PIPE)
        if done.returncode != 0:
            return 0, 0, 0
        path.write_bytes(done.stdout)
    result = json.loads(path.read_bytes())
    in_time = result["extra"]["delivery_within_100ms"]
    return result["delivery_ratio"], in_time, result["control_bytes_per_node_s"]


def tune_queue(program: str, folder: Path, protocol: str) -> None:
    for form in (protocol, f"{protocol}-tuned"):
        for delay in QUEUE_DELAYS:
            flags = [f"--protocol={form}", f"--ns3::WifiMacQueue::MaxDelay={delay}"]
            runs = [run(program, folder, flags + each.split()) for each in OVERLOAD]
            in_time = statistics.mean(each[1] for each in runs)
            print(f"| {form} | {delay} | {in_time:.3f} |", flush=True)


def tune(program: str, folder: Path, protocol: str) -> None:
    def trial(kept: list[str], change: str, conditions: list[str]) -> float:
        attributes = ",".join([*kept, change])
        flags = [f"--protocol={protocol}", f"--attributes={attributes}"]
        runs = [run(program, folder, flags + each.split()) for each in conditions]
        deliveries, _, controls = zip(*runs)
        mean: float = statistics.mean(deliveries)
        cells = [protocol, change or ",".join(kept) or "defaults"]
        cells += [f"{delivery:.3f}" for delivery in (mean, *deliveries)]
        cells += [f"{statistics.mean(controls):.0f}"]
        print("|", " | ".join(cells), "|", flush=True)
        return mean

    kept: list[str] = []
    best = trial(kept, "", CONDITIONS)
    for choices in STEPS[protocol]:
        score, choice = max((trial(kept, each, CONDITIONS), each) for each in choices)
        if score > best + LEAST_GAIN:
            best, kept = score, [*kept, choice]
    shortest = ""
    if protocol in INTERVALS:
        best = trial(kept, "", [*CONDITIONS, LARGE])
        for choice in INTERVALS[protocol]:
            score = trial(kept, choice, [*CONDITIONS, LARGE])
            if score <= best + LEAST_GAIN:
                break
            best, shortest = score, choice
    print(f"{protocol}-tuned:", *kept, shortest, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("protocol", choices=STEPS)
    parser.add_argument("--queue", action="store_true", help="tune the MAC's queue")
    parser.add_argument("--program", help="a built field-routing-compare")
    parser.add_argument(
        "--folder",
        type=Path,
        default=ROOT / "build/tuning",
        help="where runs are kept, and reused whichever build made them",
    )
    arguments = parser.parse_args()
    locate = ["run", "field-routing-compare", "--command-template", "echo %s"]
    program = (
        arguments.program
        or subprocess.check_output([ROOT / "ns3", *locate], text=True).strip()
    )
    arguments.folder.mkdir(parents=True, exist_ok=True)
    search = tune_queue if arguments.queue else tune
    search(program, arguments.folder, arguments.protocol)


if __name__ == "__main__":
    main()
