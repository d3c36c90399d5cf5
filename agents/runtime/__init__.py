"""You can call bidboard from a program, a notebook or a server.

- A program needs no `__main__` guard.
- The blocking functions, such as `solve`, work in Jupyter and under asyncio. Inside trio they raise
  a `RuntimeError` that names the async function to call instead, such as `solve_async`.
- A forked child can solve, and starts worker processes of its own. It cannot step its parent's
  `Simulation`.
- If shared memory has no room for the auction, jobs run on threads instead of worker processes.
- When the program exits, any job that is still running is interrupted as soon as it returns from
  native code, since Python's shutdown would otherwise crash it. The exit waits up to a minute for
  bidboard's own jobs, and up to 2 s for your own job, observer or `think`.

Jobs of `ad3` can run in a pool of processes, with the auction in shared memory. A worker takes about a
second to start, and `ad3` releases the interpreter lock, so a short solve gets its prices sooner on a
thread. By default a worker therefore starts only once such jobs have taken 0.2 s on threads, and over 3 s
are left. A scenario whose `team.pool` is "wait" starts its workers before the first round, and keeps
them.

With a `scheduler`, the jobs of `ad3` and of every search but `cut` go to a Dask cluster. The board, the
policies, the other roles and the root's relaxation stay on your machine. `cut` stays because it keeps a
HiGHS model from job to job. The auction and each relaxation go to each worker once. A job's trip takes
ten milliseconds or more, so this pays only for proofs that take many seconds. If a job is lost, or its
data takes over 3 s to arrive, it runs on your machine instead. The first such job gets a warning, and so
does a solve in which no job ran on the cluster.

The solver's inner loops, called kernels, are compiled by numba and then cached. That happens
before any clock starts, in a process for each CPU, up to eight. A run compiles only the roles, the
payment rule and the file formats that it may use, so a later one may compile a little more. On the
simulated clock, a change of settings in mid-run can cause a compile, which takes no simulated time.

- The cache is in `NUMBA_CACHE_DIR` if that is set. Otherwise it is beside the source or, for a
  read-only install, in your cache folder. With nowhere to write, every run compiles, and says so.
- Several first runs may fill one cache at once, and machines with different processors may share
  one. A kernel is compiled again when its file, or a file of bidboard's that it imports, changes.
- With numba 0.61 to 0.68, bidboard uses private parts of numba that are tested on those releases.
  With any other release it uses the public API. The answers still hold, but kernels are a little
  slower, and the cache is the folder `bidboard` in `NUMBA_CACHE_DIR` or in your cache folder.
- `NUMBA_DISABLE_JIT=1` gives an error, since kernels use instructions that plain Python lacks.
"""

# This folder: clocks, mail, threads, other processes and users' files. It knows nothing of auctions.
