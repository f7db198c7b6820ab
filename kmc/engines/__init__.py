"""Five exact samplers of one Markov process. Internal: name one by `engine=`.

The paper's three methods are `standard`, `lists` and `accelerated`. `metropolis` is the one that it argues against,
and `glance` is ours. `interface` says how an engine is called, and `choice` lists them and picks one. `kernel`,
`callback`, `weights` and `compiled` hold what they share. `open_road` is the engine of `kmc.corridor`.
"""
