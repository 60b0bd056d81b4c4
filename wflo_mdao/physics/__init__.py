"""The physics of a wind farm as compiled kernels with their derivatives. Nothing here knows of OpenMDAO.

Start with `farm.py`, whose `Farm` gives the wind speeds, the energy and their derivatives at any turbine positions.
`yawed_farms.py` adds yaw, `mean_farm.py` averages several wake models, and `present.py` adds slots that may be empty.
They rest on these folders, each of which imports only from the lines above its own:

- `simd`: arithmetic on four numbers at once, and the compiling, caching and threading of kernels.
- `wakes`: the equations of the wake models. `geometry`: distances to the boundary and between turbines, and grids.
- `inputs`: a study as the flat arrays that kernels read. `costs`: the cost model and the cables.
- `downwind`: the solver for all wake models but one. `pairwise`: a quicker solver for wakes that are independent.
- `curl`: the solver for that one, the Gauss-curl-hybrid model.
- `places`: the energy of turbines that each have their own wind rose, which `pairwise` maps too.
- `sketch`: the pairwise model as tables in single precision, for annealing.
- `steering`: methods that choose yaw angles.

`blockage` adds to a `Farm` the loss to blockage.
`external` runs FLORIS or PyWake in place of a `Farm`. Outside this package, physics imports only `plant`.

These words recur:

- A *kernel* is a function that numba compiles.
- A *wind state* is one wind direction with one wind speed.
- A wake's *source* is the turbine that casts it, and its *target* is a turbine that it reaches. The target lies dx
  downwind of the source, dy to the left of it (looking downwind) and dz above it, all in m.
- A turbine's *kind* is the index of its type. *Neighbours* are the turbines of other farms, which only cast wakes.
- `wec` is the factor by which wake expansion continuation widens every wake. It is 1 in the true model.
- A *forward product* multiplies the Jacobian by a change of the inputs (a *tangent*). A *reverse product* multiplies
  its transpose by weights on the outputs, and gives *adjoints*. Both are named `d_something`, while `by_something` is a
  derivative with respect to that thing.
"""
