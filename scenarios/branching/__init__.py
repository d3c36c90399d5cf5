"""A fork is a replay. Agents cannot be copied, but a run is fixed by its seed and its actions.

So `fork` and `load` play the rounds again, with the winners that were found the first time, and then
hand the solver agents' policies what they had learnt. That repeats no solve, unless a policy of your
own cannot be copied or saved. Each round is checked against the first time.

- It needs the simulated clock.
- Scripts, bidders and other plug-ins run again from the start. A fork has its own copy of what they
  keep in objects, closures and a `functools.partial`. Global variables and class attributes are shared
  with the original, and anything that they print is printed again.
- They must behave the same each time, so they must draw from a seeded generator, such as the `rng`
  that they are given. If a round comes out otherwise, `fork` raises `InputError`.
- A fork keeps the same tables, with the rows so far. It has no observers, recording or `tables_out`
  unless you give it its own. Those hear of the earlier rounds too, but not of their solves.

A saved simulation is a JSON file, which is gzipped if its name ends in `.gz`. It has the keys `format`
and `version`. The version is 1, and later releases will read it. It holds the scenario, the actions,
the rounds, the tables, and what the policies have learnt. It names each plug-in by its file, so a
plug-in must be a function or class at the top of a Python file, or an object of such a class.
`load` runs those files and no other code. It looks for them where they were, unless they have moved
along with the saved file. As with a scenario file, load only what you trust.

If a trace, a plug-in's file or a file that it imports from beside it has changed, `load` gives an
`InputWarning` that names the file. If the rounds
cannot be repeated, for that reason or because a later release models the world otherwise, it warns
of that too. The simulation then has its `rounds`, `result` and `timeline`, but cannot go on.
"""
