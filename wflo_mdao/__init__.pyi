# The public names. Editors and type checkers read this file, and `__init__.py` imports each name from it on first use.
# To add a name, import it here and list it in `__all__`.

from .components.aep import AEPComp
from .components.annual_cost import AnnualCostComp
from .components.balance_of_station import BalanceOfStationComp
from .components.boundary import BoundaryComp
from .components.boundary_grid import BoundaryGridComp
from .components.cable_length import CableLengthComp
from .components.capacity import CapacityComp
from .components.capacity_factor import CapacityFactorComp
from .components.coe import COEComp
from .components.floris import FlorisComp
from .components.fused_aep import FusedAEPComp
from .components.geometric_yaw import GeometricYawComp
from .components.limits.noise import NoiseComp
from .components.limits.turbulence import EffectiveTurbulenceComp
from .components.mean_power import MeanPowerComp
from .components.nearest_spacing import NearestSpacingComp
from .components.net_energy import NetEnergyComp
from .components.offshore.annual_cost import OffshoreAnnualCostComp
from .components.offshore.cable_cost import CableCostComp
from .components.offshore.foundation_cost import FoundationCostComp
from .components.offshore.other_cost import OtherCostComp
from .components.om_cost import OMCostComp
from .components.profit import ProfitComp
from .components.pywake import PyWakeComp
from .components.regular_grid import RegularGridComp
from .components.scaled_turbine import ScaledTurbineComp
from .components.spacing import SpacingComp
from .components.turbine_cost import TurbineCostComp
from .components.turbine_power import TurbinePowerComp
from .components.wake_deficit import WakeDeficitComp
from .drivers.auto import AutoDriver
from .drivers.boundary_grid import BoundaryGridDriver
from .drivers.count_sweep import TurbineCountSweepDriver
from .drivers.gradient import GradientDriver
from .drivers.greedy import GreedyDriver
from .drivers.grid_ga import GridGADriver
from .drivers.grs import GRSDriver
from .drivers.loga import LOGADriver
from .drivers.multi_start import MultiStartDriver
from .drivers.pyoptsparse import PyOptSparseDriver
from .drivers.repeated_sweep import RepeatedSweepDriver
from .drivers.rows import RowsDriver
from .drivers.slsqp import SLSQPDriver
from .drivers.wec import WECDriver
from .groups.economics import EconomicsGroup
from .groups.layout_problem import layout_problem
from .groups.offshore_economics import OffshoreEconomicsGroup
from .groups.wind_farm import WindFarmGroup
from .io.readers import read_bathymetry, read_boundary, read_layout, read_turbine, read_wind
from .io.results.layout_file import write_layout
from .io.study.load import load_study
from .physics.costs.offshore.appraisal import route_cables
from .physics.rules.assessment import effective_turbulence, noise_levels
from .plant.assessment.blockage import Blockage
from .plant.boundary import Boundary, Circle
from .plant.checks.errors import InputError, InputWarning
from .plant.economics import Economics
from .plant.layout import Layout
from .plant.neighbour import Neighbour
from .plant.offshore.bathymetry import Bathymetry
from .plant.offshore.economics import OffshoreEconomics
from .plant.offshore.network import CableType, Network
from .plant.resource.grid import ResourceGrid
from .plant.rules.noise import Noise, Receptor
from .plant.rules.spacing import EllipticalSpacing
from .plant.rules.turbulence import EffectiveTurbulence
from .plant.speed_up import SpeedUpMap
from .plant.steering import Steering
from .plant.study import Study
from .plant.turbine import Turbine
from .plant.wake_model import WakeModel
from .plant.wind_rose import WindRose
from .report.figures.prices import price_sweep
from .report.figures.steering import score_yaw, serial_refine
from .report.figures.summary import evaluate
from .report.plots.convergence import plot_convergence
from .report.plots.counts import plot_counts, plot_prices
from .report.plots.generations import plot_generations
from .report.plots.layout import plot_layout
from .report.plots.pareto import plot_pareto
from .report.plots.rose import plot_rose
from .report.plots.spread import plot_spread
from .report.plots.wake_field import plot_wake_field
from .report.writing import write_report
from .search.tuning import tune_steering

__version__: str

__all__ = [
    "AEPComp",
    "AnnualCostComp",
    "AutoDriver",
    "BalanceOfStationComp",
    "Bathymetry",
    "Blockage",
    "Boundary",
    "BoundaryComp",
    "BoundaryGridComp",
    "BoundaryGridDriver",
    "COEComp",
    "CableCostComp",
    "CableLengthComp",
    "CableType",
    "CapacityComp",
    "CapacityFactorComp",
    "Circle",
    "Economics",
    "EconomicsGroup",
    "EffectiveTurbulence",
    "EffectiveTurbulenceComp",
    "EllipticalSpacing",
    "FlorisComp",
    "FoundationCostComp",
    "FusedAEPComp",
    "GRSDriver",
    "GeometricYawComp",
    "GradientDriver",
    "GreedyDriver",
    "GridGADriver",
    "InputError",
    "InputWarning",
    "LOGADriver",
    "Layout",
    "MeanPowerComp",
    "MultiStartDriver",
    "NearestSpacingComp",
    "Neighbour",
    "NetEnergyComp",
    "Network",
    "Noise",
    "NoiseComp",
    "OMCostComp",
    "OffshoreAnnualCostComp",
    "OffshoreEconomics",
    "OffshoreEconomicsGroup",
    "OtherCostComp",
    "ProfitComp",
    "PyOptSparseDriver",
    "PyWakeComp",
    "Receptor",
    "RegularGridComp",
    "RepeatedSweepDriver",
    "ResourceGrid",
    "RowsDriver",
    "SLSQPDriver",
    "ScaledTurbineComp",
    "SpacingComp",
    "SpeedUpMap",
    "Steering",
    "Study",
    "Turbine",
    "TurbineCostComp",
    "TurbineCountSweepDriver",
    "TurbinePowerComp",
    "WECDriver",
    "WakeDeficitComp",
    "WakeModel",
    "WindFarmGroup",
    "WindRose",
    "effective_turbulence",
    "evaluate",
    "layout_problem",
    "load_study",
    "noise_levels",
    "plot_convergence",
    "plot_counts",
    "plot_generations",
    "plot_layout",
    "plot_pareto",
    "plot_prices",
    "plot_rose",
    "plot_spread",
    "plot_wake_field",
    "price_sweep",
    "read_bathymetry",
    "read_boundary",
    "read_layout",
    "read_turbine",
    "read_wind",
    "route_cables",
    "score_yaw",
    "serial_refine",
    "tune_steering",
    "write_layout",
    "write_report",
]
