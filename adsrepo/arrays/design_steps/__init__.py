"""The steps of `design`, in their order.

1. `task` checks the specification and reads its files, so that bad input ends there.
2. `start` finds the starting layout: from `sets` by `placement`, from a `partition`, or among the `stored`.
3. `optimisation` improves it, through the driver of `adsrepo.arrays.synthesis`.
4. `result` evaluates it, and adds the notes and the `recipe` that makes it again.
5. `storage` keeps it in the catalogue.
"""
