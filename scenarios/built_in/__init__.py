"""These scenarios can be run by name. Each is a Python file that a user could have written.

Scenario:
    smart-building: 32 people on an office floor, with all four built-in bidding strategies.
    conference: Talks and breaks by turns, so that the best role for a solver agent keeps changing.
    open-day: Workshops in six studios, which suit the role `clique`; a show in the hall, which suits
        `lp`; and a jam in both, which needs both. About 90% of its 24 people are served.
    outage: The smart building on a bad day. Devices, links, bidder agents and solver agents fail
        and return, and mail is slow and lossy.
    lightning-talks: The conference in a hurry. Only the search that suits a phase can prove its
        rounds optimal in time.
    campus: 600 people in 48 classrooms. Only a few access points join the rooms, so the solver
        agents solve the rooms apart.
    edge-computing: People share radios' bandwidth and edge servers' CPUs, and there is not enough
        of either.
    rush-hour: 256 devices, 100 bidders and about 100,000 bids each second, on the wall clock. Its
        `ad3` jobs run on the process pool.
"""
