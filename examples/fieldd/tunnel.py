"""The Internet gateway of the thesis (6.4.2): IP datagrams as one-to-any messages.

Usage: tunnel.py client|gateway SOCKET

Both ends use the TUN device "tunnel". This speaks fieldd's control protocol with no library.
"""

import fcntl
import json
import os
import select
import socket
import struct
import sys
from typing import Any

TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
SOURCE, DESTINATION = slice(12, 16), slice(16, 20)


class Tunnel:
    def __init__(self, is_gateway: bool, path: str) -> None:
        self.is_gateway = is_gateway
        self.device = os.open("/dev/net/tun", os.O_RDWR)
        fcntl.ioctl(self.device, TUNSETIFF, struct.pack("16sH22x", b"tunnel", IFF_TUN | IFF_NO_PI))
        self.daemon = socket.socket(socket.AF_UNIX)
        self.daemon.connect(path)
        self.to_gateway: int | None = None
        self.to_clients: dict[bytes, int] = {}
        if is_gateway:
            self.request(request="register", service="gateway")
        else:
            self.request(request="open", service="gateway", pattern="one-to-any")

    def request(self, **fields: object) -> None:
        self.daemon.sendall(json.dumps(fields).encode() + b"\n")

    def send(self, datagram: bytes) -> None:
        binding = self.to_clients.get(datagram[DESTINATION], self.to_gateway)
        if binding is not None and datagram[0] >> 4 == 4:
            self.request(request="send", binding=binding, data={"hex": datagram.hex()})

    def receive(self, line: dict[str, Any]) -> None:
        match line:
            case {"reply": "opened", "binding": binding}:
                self.to_gateway = binding
            case {"reply": "refused", "reason": reason}:
                print(reason, file=sys.stderr)
            case {"event": "lost", "binding": lost}:
                self.to_clients = {key: way for key, way in self.to_clients.items() if way != lost}
            case {"event": "message", "binding": binding, "data": data}:
                datagram = data.encode() if isinstance(data, str) else bytes.fromhex(data["hex"])
                if len(datagram) >= 20 and datagram[0] >> 4 == 4:
                    if self.is_gateway and binding is not None:
                        self.to_clients[datagram[SOURCE]] = binding
                    os.write(self.device, datagram)

    def run(self) -> None:
        unfinished = b""
        while True:
            ready = select.select([self.device, self.daemon.fileno()], [], [])[0]
            if self.device in ready:
                self.send(os.read(self.device, 65535))
            if self.daemon.fileno() in ready:
                received = self.daemon.recv(65535)
                if not received:
                    sys.exit("fieldd has stopped")
                *lines, unfinished = (unfinished + received).split(b"\n")
                for line in lines:
                    self.receive(json.loads(line))


match sys.argv[1:]:
    case ["client" | "gateway" as role, socket_path]:
        Tunnel(role == "gateway", socket_path).run()
    case _:
        sys.exit(__doc__)
