"""Who can be written to, and whose agent or link is down."""

import types
from collections.abc import Mapping
from typing import Any

from bidboard.agents.auctioneer.timetable import Timetable
from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.agents.runtime.mail import Mailbox, Network
from bidboard.market.errors import InputError, unknown
from bidboard.market.world.devices import Inventory

AUCTIONEER = "auctioneer"

Address = int | str


class Post:
    """The post office, which takes letters to agents by their addresses.

    It also holds what every agent knows: the time, the timetable and the devices for sale.

    An agent's number is that of its account with the auctioneer.
    """

    def __init__(
        self,
        clock: Clock,
        network: Network,
        timetable: Timetable,
        devices: Inventory,
        auctioneer: Mailbox[Any],
    ) -> None:
        self.clock, self.network, self.timetable, self.devices = clock, network, timetable, devices
        self.strategies: dict[Address, str] = {}
        self.directory: Mapping[Address, str] = types.MappingProxyType(self.strategies)
        self.links_down: set[int] = set()
        self.mailboxes: dict[int, Mailbox[Any]] = {}
        self._auctioneer = auctioneer
        self._numbers: dict[Address, int] = {}

    def register(self, name: Address, number: int) -> Mailbox[Any]:
        self._numbers[name] = number
        mailbox = self.mailboxes[number] = Mailbox[Any](self.clock)
        return mailbox

    def is_up(self, number: int) -> bool:
        return self.mailboxes[number].open

    def send(self, sender: int, to: Address, message: object) -> None:
        if to != AUCTIONEER and to not in self._numbers:
            if isinstance(to, str):
                raise unknown("agent", to, (n for n in self._numbers if isinstance(n, str)))
            raise InputError(f"there is no agent {to!r:.60}")
        if sender in self.links_down or not self.mailboxes[sender].open:
            return
        if to == AUCTIONEER:
            self.network.send(self._auctioneer, message)
        else:
            self.deliver(self._numbers[to], message)

    def deliver(self, number: int, message: object) -> None:
        if number not in self.links_down:
            self.network.send(self.mailboxes[number], message)
