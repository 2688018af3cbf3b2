"""Hosts in network namespaces of their own, joined by slow links. It needs root.

Not every kernel has tc's netem, so a thread carries the packets between the hosts' TUN devices.
"""

from __future__ import annotations

import ctypes
import fcntl
import heapq
import os
import select
import struct
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from measure import output_of

SUBNET, DEVICE, MTU = "10.77.0.", "wire", 60000
TUNSETIFF, TUN_WITHOUT_HEADER, CLONE_NEWNET = 0x400454CA, 0x1001, 0x40000000
LAST_BYTE_OF_DESTINATION = 19


def open_device(namespace: str) -> int:
    """Moves the calling thread into the namespace."""
    with open(f"/run/netns/{namespace}") as handle:
        if ctypes.CDLL(None).setns(handle.fileno(), CLONE_NEWNET):
            raise OSError(f"cannot enter {namespace}")
    device = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH", DEVICE.encode(), TUN_WITHOUT_HEADER))
    return device


def add_host(namespace: str, number: int, undo: ExitStack) -> int:
    output_of(["ip", "netns", "add", namespace])
    undo.callback(output_of, ["ip", "netns", "delete", namespace])
    with ThreadPoolExecutor(1) as visitor:
        device = visitor.submit(open_device, namespace).result()
    undo.callback(os.close, device)
    address = f"address add {SUBNET}{number + 1}/24 dev {DEVICE}"
    for step in address, "link set lo up", f"link set {DEVICE} mtu {MTU} up":
        output_of(["ip", "-n", namespace, *step.split()])
    return device


def carry(devices: list[int], rate: float, delay: float, stop: threading.Event) -> None:
    """Each host sends `rate` bytes a second, and a packet then travels for `delay` seconds."""
    free_at, flying = dict.fromkeys(devices, 0.0), list[tuple[float, bytes]]()
    while not stop.is_set():
        wait = max(0, flying[0][0] - time.monotonic()) if flying else 0.1
        for device in select.select(devices, [], [], wait)[0]:
            packet = os.read(device, 1 << 16)
            free_at[device] = max(free_at[device], time.monotonic()) + len(packet) / rate
            if packet[0] >> 4 == 4 and 0 < packet[LAST_BYTE_OF_DESTINATION] <= len(devices):
                heapq.heappush(flying, (free_at[device] + delay, packet))
        while flying and flying[0][0] <= time.monotonic():
            packet = heapq.heappop(flying)[1]
            os.write(devices[packet[LAST_BYTE_OF_DESTINATION] - 1], packet)


@contextmanager
def launcher_over_links(ranks: int, rate: float, delay: float) -> Iterator[list[object]]:
    """The words that start a command on a host for each rank. mpirun has a host of its own."""
    name, stop = f"qeig{os.getpid()}", threading.Event()
    with ExitStack() as undo:
        devices = [add_host(f"{name}-{k}", k, undo) for k in range(ranks + 1)]
        carrier = threading.Thread(target=carry, args=(devices, rate, delay, stop))
        carrier.start()
        undo.callback(carrier.join)
        undo.callback(stop.set)
        reach = f"PMIX_MCA_ptl_base_if_include={DEVICE}", "PMIX_MCA_ptl_base_remote_connections=1"
        mpirun = f"mpirun --allow-run-as-root --oversubscribe -np {ranks} --mca pml ob1"
        tcp = f"--mca btl self,tcp --mca btl_tcp_if_include {DEVICE}"
        enter = "sh", "-c", 'exec ip netns exec "$0-$OMPI_COMM_WORLD_RANK" "$@"', name
        hub = "ip", "netns", "exec", f"{name}-{ranks}"
        yield [*hub, "env", *reach, *mpirun.split(), *tcp.split(), *enter]
