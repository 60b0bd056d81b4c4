# A study: everything that defines one layout problem. The site, the wind and the turbine here are made up.
#   wflo aep study.yaml         scores the starting layout
#   wflo optimize study.yaml    finds a better one, and writes a report
#   wflo check mast.csv         says what a file is taken for
# Put your own files in the place of these. Their names are looked up beside this file.
format_version: 1
name: Example

# The CRS of the files that do not name their own. The results are in it too.
crs: EPSG:32631
# The wind directions are from true north, so turn them to the north of this CRS. If they are from its north, say false.
true_north: true

# GeoJSON, shapefile, GeoPackage, KML, or a table of vertices. The setback, in m, keeps the blades inside.
boundary:
  file: lease.geojson
  setback: 80

# Polygons, lines and points to keep away from.
exclusions:
  - file: obstacles.geojson
    setback: 200

# A time series or a rose: a table, ERA5 NetCDF, WAsP .tab, .lib, .wrg or .rsf, or windIO.
wind:
  file: mast.csv
  reference_height: 100  # m; where it was measured
  shear_exponent: 0.11
  turbulence_intensity: 0.07

# A table of curves, WAsP .wtg, or a FLORIS or windIO file.
turbine:
  file: turbine.csv
  diameter: 160
  hub_height: 105

# A number of turbines, or a range such as [10, 24] for `--objective profit`.
turbines: 18
# Or start from a layout, and keep some of its turbines where they are:
# layout: layout.csv
# fixed: [T1, T2]

# Farms that cast wakes but do not count. Without a `turbine` of their own, they have ours.
neighbours:
  - file: neighbours.csv

# The least distance between turbines, in rotor diameters or in m. An ellipse along and across the main wind is
# written {along: 5D, across: 3D}, and may have its own `direction`.
spacing: 3D

# `wflo studies` lists the wake presets.
wake: bastankhah2014

# Limits on noise in dB(A), with the turbine's sound power, and on each turbine's effective turbulence:
# noise: {sound_power: 106, ground: 0, receptors: [{x: 479000, y: 5999000, limit: 45}]}
# effective_turbulence: {limit: 0.2, wohler_exponent: 10, ambient: 0.08}

# A model of blockage, self-similar or rathmann, whose loss then counts in the net energy:
# blockage: self-similar

# The site's mean air density in kg/m3, if it is not that of the turbine's curves:
# air_density: 1.18

# Losses besides wakes, as fractions by any names. They give the net energy (P50), on which costs are counted.
losses:
  availability: 0.04
  electrical: 0.025

# Standard deviations of the net energy, as fractions of it by any names. They give P75, P90 and P99.
uncertainty:
  wind: 0.06
  wakes: 0.025
