"""The notebooks as released. Add to these lists, and never take from them."""

AT_25FEA15 = {
    "algorithms": "cells duration replicas densities budget seed output scheduler",
    "benchmark": "sizes density cells densities budget output",
    "conservation": "cells density ensemble seed output",
    "exclusion": "rate horizon ensemble seed output",
    "glance": "cells duration replicas densities ensemble seed output scheduler",
    "jumps": "cells duration replicas densities decays jumps seed output scheduler",
    "known_results": "cells duration densities ensemble replicas green seed output scheduler",
    "long_jumps": "cells density duration replicas densities jumps green decay seed output scheduler",
    "look_ahead": "cells duration replicas densities decays jumps seed output scheduler",
    "mesoscopic": "sizes ensemble decay cells decays density duration replicas seed output scheduler",
    "model": "cells density decay jump duration replicas densities seed output scheduler",
    "own_road": "cells kernel slowdown jump rate start density horizon duration replicas densities seed output "
    "scheduler",
    "pairs": "cells density decay decays jumps duration replicas densities seed output scheduler",
    "real_road": "data units flow_column speed_column density_column lanes interval decimal duration replicas "
    "seed output",
    "slowdown": "cells duration replicas densities decays jumps seed output scheduler",
    "speedup": "cells duration replicas densities slow_duration slow_replicas stride sizes budget seed output "
    "scheduler",
    "verdicts": "cells duration replicas densities sizes budget green seed output scheduler",
}
AT_E1C11FA = AT_25FEA15 | {
    "corridor": "features cells kernel slowdown rate jump units duration every replicas horizon seed output",
    "real_road": "data units flow_column speed_column density_column lanes interval decimal station station_column "
    "sheet vehicle_length occupancy_unit reach duration replicas seed output",
}
AT_4E496E4 = AT_E1C11FA | {
    "jumps": "cells duration replicas densities decays jumps engine seed output scheduler",
    "look_ahead": "cells duration replicas densities decays jumps engine seed output scheduler",
    "own_road": "cells kernel slowdown jump rate start density horizon duration replicas densities engine seed output "
    "scheduler",
    "slowdown": "cells duration replicas densities decays jumps engine seed output scheduler",
    "verdicts": "cells duration replicas densities sizes budget green engine seed output scheduler",
}
# The commits whose notebooks readers have saved, with each notebook's parameters.
RELEASES = {"25fea15": AT_25FEA15, "e1c11fa": AT_E1C11FA, "2f52f43": AT_E1C11FA, "4e496e4": AT_4E496E4}

# After the chapter's name and an underscore. A .png has a .pdf beside it, and a .nc has a .csv.
# From commit 2f52f43 on, files/ has the columns, variables and attributes of every file that a release wrote.
FILES = {
    "algorithms": "sketches.csv metropolis.png events.nc times.nc rates.csv",
    "benchmark": "engines.png slopes.csv engines.nc curves.csv",
    "conservation": "characteristics.png entropy.png profile.nc envelope.png",
    "corridor": "map.png map.nc queue.nc delay.csv days.nc capacity.png capacity.nc unlike.csv phases.png phases.nc",
    "exclusion": "states.png relaxation.png probabilities.nc",
    "glance": "sketch.csv errors.csv engines.csv noise.png noise.nc tick.png plans.png alias.png",
    "jumps": "figure5.png figure6.png figure5.nc figure6.nc peaks.csv claims.csv",
    "known_results": "ring.png ring.nc green.png green.nc blocked.png blocked.nc",
    "long_jumps": "starts.png green_light.png bump.png flows.csv green_flows.csv bump_errors.csv starts.nc "
    "green_light.nc green_profiles.nc gaps.png green_look_ahead.png",
    "look_ahead": "figure3.png limits.png figure3.nc limits.nc peaks.csv claims.csv",
    "mesoscopic": "variance.png convergence.png closure.png convergence.nc closure.nc",
    "model": "jam.png rule.png diagrams.png family.png jam.nc diagrams.nc ring.gif units.csv",
    "own_road": "rule.png diagrams.png space_time.png diagrams.nc cars.nc pde.nc",
    "pairs": "structure.png structure.nc flows.png errors.csv flows.nc unstable.png unstable.nc",
    "real_road": "diagrams.png fit.nc errors.csv capacity.csv",
    "slowdown": "figure4.png ratio.png figure4.nc peaks.csv claims.csv",
    "speedup": "figure1.png figure2.png figure1.nc times.nc table1.csv claims.csv gains.csv",
    "verdicts": "curves.nc times.nc claims.csv",
}

# The functions and classes on the API page, after `kmc.`, with their arguments.
SIGNATURES = {
    "Model": "cells, kernel, slowdown, jump=1, rate=4.0",
    "Model.slowdown_at": "self, weights",
    "simulate": "model, density=None, duration=3600, *, start=None, times=None, burn_in=0, seed=None, "
    "engine='auto', progress=None",
    "sweep": "model, densities, duration=3600, *, replicas=10, start=starts.random, burn_in=0, seed=None, "
    "engine='auto', executor=None, progress=None",
    "kernels.Constant": "reach",
    "kernels.Exponential": "decay",
    "kernels.Linear": "reach",
    "slowdowns.Arrhenius": "strength",
    "slowdowns.Power": "exponent",
    "starts.even": "cells, cars",
    "starts.jam": "cells, cars",
    "starts.profile": "cells, density, seed=None",
    "starts.random": "cells, cars, seed=None",
    "theory.closure_velocity": "model, density",
    "theory.critical_density": "model, *, decay",
    "theory.exact_velocity": "model, start, duration=None, *, progress=None",
    "theory.limit_flow": "model, density, *, decay",
    "theory.limit_velocity": "model, density, *, decay",
    "theory.pair_velocity": "model, density",
    "theory.pde_velocity": "model, density",
    "theory.residue_velocity": "model, start",
    "theory.ring_velocity": "model, cars",
    "theory.solve_ode": "model, density, times, *, progress=None",
    "theory.solve_pde": "model, density, times, *, points=None, progress=None",
    "theory.solve_residue_pde": "model, density, times, *, points=None, progress=None",
    "plots.diagrams": "curves, compare=None, *, checks=None, pairs=True",
    "plots.panels": "rows=1, columns=1, height=2.7, **options",
    "plots.space_time": "ax, field, title=''",
    "book.Chapter": "name, namespace, names, *, strict=False",
    "book.mean": "samples",
    "book.peak": "curve",
    "plots.band": "ax, x, samples, **look",
    "plots.legend": "figure, columns=4",
    "plots.looks": "kind, values",
    "plots.title": "ax, text",
    "book.Chapter.sweep": "self, model, *, shared=False, **changes",
    "book.Chapter.seed_for": "self, *parts",
    "book.Chapter.say": "self, text",
    "book.Chapter.table": "self, name, caption, headings, rows",
    "book.Chapter.figure": "self, name, figure, caption, alt",
    "book.Chapter.animation": "self, name, gif, caption, alt",
    "book.Chapter.save": "self, name, data, *, units=True",
    "calibrate": "density, speed, *, units, reach=100, cells=1000, seed=None",
    "kernels.Average": "reach",
    "slowdowns.Knee": "knee, sharpness, tail",
    "corridor.Entrance": "cell, demand, rate=None",
    "corridor.Exit": "cell, share",
    "corridor.Signal": "cell, red, green, offset=0",
    "corridor.Zone": "first, end, factor",
    "corridor.parse": "text",
    "corridor.simulate": "model, features, duration=3600, *, every=30, start=None, replicas=10, seed=None, "
    "executor=None, progress=None",
    "book.freeway_summary": "units='us'",
    "book.read_detectors": "path, units=None, *, flow_column=None, speed_column=None, density_column=None, "
    "lanes=None, interval=None, decimal=None, station=None, station_column=None, sheet=None, vehicle_length=None, "
    "occupancy_unit=None",
    "corridor.capacity": "model, features, *, seed=None",
    "corridor.queue": "run, *, units, below=None, box_cells=20, box_seconds=None",
    "corridor.speed_map": "run, *, units, box_cells=20, box_seconds=None",
    "corridor.travel_time": "run, first=0, end=None",
    "ensemble": "model, density, times, *, replicas=10, seed=None, engine='auto', executor=None, progress=None",
}
