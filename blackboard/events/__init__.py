"""These are the kinds of event, with the keys of their data. Later releases may add kinds and keys.

The first table has the events of a solve, which a scenario also sends for each round. The kinds
`parts`, `switch`, `job`, `handed`, `work`, `split`, `close`, `restart`, `race`, `news`, `backup` and
`crash` all have the key `part` too, for the part of the auction that they concern. The whole
auction is part 0.

Kind:
    solve: A solve begins, with so many `bids`, `goods` and `agents`. If any agent has a speed or
        latency of its own, it has their `speeds` and `latencies`. If news is late, it has `news_delay`
        and `news_loss`. If a fork has `replayed` it, only `solved` follows, with no `gap_integral`.
    progress: The best `revenue` or the `upper_bound` has changed. A tender also has `cost` and
        `lower_bound`.
    solved: A solve ends: `status`, `revenue`, `upper_bound` and `seconds`, and in a tender `cost`
        and `lower_bound`. `gap_integral` is the integral of the gap over those seconds.
    part: The events that follow are about the board of this `part`, with so many `bids` and
        `goods`. In a scenario, a part's first such event also has the `rooms` of its bids. A bid
        counts for the room of its middle device.
    parts: A `node` falls into `parts`, each with `part`, `bids`, `revenue` and `bound`. A part that
        comes up again keeps its number.
    switch: An `agent` takes a `role`, after the role `previous`, which is null at first. `reason`
        and `figures` are its policy's.
    job: An `agent` has finished a job. The other keys are the fields of `Outcome`, but `seconds`
        is the time that the agent took at its own speed.
    handed: This follows a `job` that looked for subtrees to hand over to another role. It has the
        job's `agent` and `role`, the role that it handed them `to`, the number of `subtrees` closed
        in that way, which may be 0, and the `seconds` of the job that this took.
    work: An `agent` spent `seconds` that are in no `job`. `role` is that of a job that was cut off,
        lost or run as a backup, or null if the agent looked for parts.
    split: A `node` branches into `children`, each with `node`, `bound` and `weight`. Each part's
        root is node 0.
    close: A `node` is closed, and so are all below it on that board.
    restart: All the nodes below a `node` are forgotten.
    race: An `agent` has stopped nagging, that is, searching another agent's node in a different
        order. `ending` says [how](roles.md#nag), and `nested` whether that other agent was nagging
        too.
    news: An `agent` has read its late news: so many items have `arrived`, and so many were `lost`.
        `revenue` is the best that it now knows of on this part.
    backup: An `agent` starts to run the job `of` a slower agent too. `role` is that job's.
    crash: An `agent` with an `uptime` has crashed, and lost its job.
    fault: Something failed: a `message`, and the `agent` or `bidder` if it was one.

The second table has the events of a scenario, and of the demo.

Kind:
    building: The scenario's `name`, `rooms`, `doors` and `devices`. A device has its `capacity` if
        that is above 1. If there are several floors, a device has its `floor`, and that also ends the
        list of each door and of each person in `crowd`. Stairs then have the floor that they lead to.
    bidders: `strategies` has each bidder's strategy, by its number, and `own_agents` the names of
        bidders -2, -3 and so on. It is sent again when a bidder joins.
    crowd: The `phase`, and the `people` in the building, each as `[number, x, y, goals]`.
    device: A `device` has changed: whether it is `working`, and perhaps that it was `removed`.
    new_device: An action has added a `device`. It has the keys that `building` has for each.
    capacity: A `device` has a new `capacity`.
    outage: Something fails or returns. `part` is `link`, `bidder` or `solver`, `number` says which,
        and `up` whether it works.
    round_start: A `round` has closed, with so many `bids`.
    award: A `round` is cleared, with its `mechanism`, `status` and `seconds`. Each of the `winners`
        has `bidder`, `person`, `need`, `devices`, `price` and `paid`. `losers` has the best bid of
        each goal that got nothing. `offers` has, for each goal, its `bidder`, `need`, `goal`, the
        number of `bids`, and the three highest in `top` as `[price, devices]`. A bid for several
        units also has its `units`, in `top` as a third item. `unbid` has everybody in the building who
        had no bid, as `[person, reason, missing]` from the [people's table](#tables).
    rows: A round's `rows` of one `table`, each a list of values for its `columns`. It is sent only
        for the [tables](#tables) that a run keeps or records.
    round: A round is over. The keys are the fields of `Round`.
    summary: The run is over. The keys are those of `Run.summary`.
    intervention: An `action` was taken, with its `values` and a `message`.
    team: This follows each intervention, and opens a demo. It has the `policy`, the `roles`, the
        `agents`, `news_loss`, and in seconds `news_delay`, `solver_latency`, `mail_latency` and
        `period`. Each agent has `up`, `pinned`, `speed`, `latency`, `roles`, and its own `policy` or
        null.
    winners: This ends a demo of one auction. It has `status`, `revenue` or `cost`, `winners`,
        `payments_proved`, `tied` and any `cause`, as `solve --json` has them; the rule of
        `payments`; each `unsold` good as `[name, units left, supply]`; and the text of the `csv`. If the
        rule can set no payments, `unpaid` says why.
    what_if: A demo has played a `round` without the viewer's last `deed`, which is an entry of a
        timeline. It has that round's `status`, `seconds` of search, `revenue` and people `served`, or
        else says why it `failed`. Only the page gets it, and no recording.
"""
