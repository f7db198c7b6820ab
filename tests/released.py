"""The notebooks as released. Add to these lists, and never take from them."""

RELEASE = "25fea15"  # the commit whose notebooks readers have saved

PARAMETERS = {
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

# After the chapter's name and an underscore. A .png has a .pdf beside it, and a .nc has a .csv.
FILES = {
    "algorithms": "sketches.csv metropolis.png events.nc times.nc rates.csv",
    "benchmark": "engines.png slopes.csv engines.nc curves.csv",
    "conservation": "characteristics.png entropy.png profile.nc envelope.png",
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
    "theory.residue_velocity": "model, start",
    "theory.ring_velocity": "model, cars",
    "theory.solve_ode": "model, density, times, *, progress=None",
    "theory.solve_pde": "model, density, times, *, points=None, progress=None",
    "theory.solve_residue_pde": "model, density, times, *, points=None, progress=None",
    "plots.diagrams": "curves, compare=None, *, checks=None",
    "plots.panels": "rows=1, columns=1, height=2.7, **options",
    "plots.space_time": "ax, field, title=''",
    "book.Chapter": "name, namespace, names",
    "book.mean": "samples",
    "book.peak": "curve",
    "plots.band": "ax, x, samples, **look",
    "plots.legend": "figure, columns=4",
    "plots.looks": "kind, values",
    "plots.title": "ax, text",
    "book.Chapter.sweep": "self, model, **changes",
    "book.Chapter.seed_for": "self, *parts",
    "book.Chapter.say": "self, text",
    "book.Chapter.table": "self, name, caption, headings, rows",
    "book.Chapter.figure": "self, name, figure, caption, alt",
    "book.Chapter.animation": "self, name, gif, caption, alt",
    "book.Chapter.save": "self, name, data",
}
