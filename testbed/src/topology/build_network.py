# SPDX-License-Identifier: GPL-2.0
"""Builds hosts and links with Mininet, and keeps them until its input ends.

Arguments: NAME=ADDRESS for each host, and HOST,DEVICE,HOST,DEVICE for each
link. It prints the hosts' process ids on one line. The input line "prompt"
opens Mininet's prompt on the parent's standard streams.
"""

import os
import sys
from typing import Any

from mininet.link import Intf
from mininet.net import Mininet

# With one address everywhere and ARP off, no neighbour is ever looked up.
MAC = "02:00:00:00:00:01"


class BareIntf(Intf):  # type: ignore[misc]
    """An interface that the testbed configures itself, in one batch."""

    def config(self, **_params: Any) -> dict[str, Any]:
        return {}

    def updateIP(self) -> str:
        """The prompt puts this address in the place of the host's name."""
        return str(self.node.params["ip"])


def build(arguments: list[str]) -> Any:
    # Mininet would otherwise raise the machine's sysctls for good.
    Mininet.inited = True
    net = Mininet(controller=None, intf=BareIntf, build=False)
    for port, argument in enumerate(arguments):
        if "=" in argument:
            name, address = argument.split("=")
            net.addHost(name, ip=address)
        else:
            first, first_device, second, second_device = argument.split(",")
            net.addLink(first, second, 2 * port, 2 * port + 1,
                        intfName1=first_device, intfName2=second_device,
                        addr1=MAC, addr2=MAC)
    return net


def prompt(net: Any) -> None:
    from mininet.cli import CLI  # Slow to import, and seldom needed.

    for stream, mode in enumerate([os.O_RDONLY, os.O_WRONLY, os.O_WRONLY]):
        path = f"/proc/{os.getppid()}/fd/{stream}"
        os.dup2(os.open(path, mode | os.O_APPEND), stream)
    if os.isatty(0):
        CLI(net)
    else:
        # A running command would swallow the script as if it were typed.
        silence, _ = os.pipe()
        CLI(net, stdin=os.fdopen(silence), script="/dev/stdin")


def main() -> None:
    net = build(sys.argv[1:])
    try:
        print(*(host.pid for host in net.hosts), flush=True)
        if sys.stdin.readline() == "prompt\n":
            prompt(net)
    finally:
        for host in net.hosts:
            host.terminate()


if __name__ == "__main__":
    main()
