"""A run keeps the tables that its option `tables` lists, and `to_frame("people")` then gives one.

`solve` can keep `jobs` and `switches`. A table that nobody asks for costs nothing. Every table of a
scenario begins with the `round`. A cell that lists several things has semicolons between them.

With `tables_out`, each table goes to a CSV file in that folder as the run goes, as in `people.csv`,
and memory stays flat. `to_frame` then reads the file. A recording always has every table but `bids`,
which is large, and which it has only if `tables` lists it.

Table:
    people: A row for each person who is in the building at a round's close, or who wins devices in
        it. It has the `time` of the close, the `person`'s number, their `name` and `strategy`, and then
        their `room`, `x`, `y`, `floor` and `goal`. `bids` counts the bids for them, and `price` is the
        highest. `served` says whether every goal won, `reason` why not, and `missing` which kinds of
        device were out of reach. Last come the `devices` that they won, with their `device_names`, what
        was `paid` for those, and the person's `welfare` until the next close.
        People move just after a close, so a trace's row for that very moment counts from the next round.
    devices: A row for each device: `time`, `device`, `name`, `kind`, `room`, `x`, `y`, `floor`,
        `working` and `capacity`. `bids` counts the bids that asked for it, and `sold` the units that
        were won. `price` is a unit's, as in a `Want`. `holders` are people's numbers, with their
        `holder_names`.
    bids: A row for each bid: its position `bid` in the round's auction, the `bidder`, the `person` with
        their `name` and `goal`, the `devices` with their `device_names` and `units`, the `price`,
        whether it `won`, and what was `paid`.
    jobs: A row for each job that a solver agent finished: the `time` at which it ended, the `agent`, the
        `part`, and the fields of `Outcome`. The further solves for payments and ties are left out.
    switches: A row for each change of role: `time`, `agent`, `part`, the `previous` role, the new
        `role`, and the policy's `reason` and `figures`. An agent's first role is no switch.
    nodes: It is kept with `jobs`, and has a row for each node on the board when a solve ends: its
        `part` and `node`, the `parent_part` and `parent`, and whether it is `closed`. Its `role` is the
        one that worked longest on it, or else the one that made it. `seconds` is the time spent on it,
        and `seconds_below` adds that of all the nodes below. One job visits many nodes that never reach
        the board.

These are the reasons why somebody is not served. A person with several goals gets the reason of the
first that lost.

Reason:
    no goal: They wanted nothing.
    outbid: Each of their bids needed a device that others won.
    passed over: The devices for one of their bids stayed free. The solve ran out of time, or the
        mechanism turned the bid down.
    no devices in reach: Too few working devices of some kind were in range, at the close or when their
        agent last looked around.
    mail lost: Their agent had made a bid, but its letter was lost or came too late.
    agent down: Their bidder agent had failed or stopped.
    new goal: The goal began after their agent had last looked around.
    no bid: Their agent offered nothing, perhaps because its budget was spent.
"""
