"""A study as PyWake and FLORIS model it. The tests and the benchmarks share these."""

import numpy as np


def pywake_model(study):
    import xarray
    from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit, IEA37SimpleBastankhahGaussianDeficit
    from py_wake.deficit_models.noj import NOJDeficit
    from py_wake.deficit_models.utils import ct2a_madsen, ct2a_mom1d
    from py_wake.site import XRSite
    from py_wake.site.shear import PowerShear
    from py_wake.superposition_models import LinearSum, SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind
    from py_wake.wind_turbines import WindTurbine, WindTurbines
    from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt, PowerCtTabular

    wind, wake = study.wind, study.wake
    table = xarray.Dataset(
        {"P": (("wd", "ws"), wind.probability), "TI": 0.08}, coords={"wd": wind.directions, "ws": wind.speeds[0]}
    )
    shear = PowerShear(wind.reference_height, wind.shear_exponent) if wind.shear_exponent else None
    ct2a = ct2a_madsen if wake["induction"] == "madsen" else ct2a_mom1d

    def curves(turbine):
        if wake.preset == "iea37":
            cut_in, rated, cut_out = np.round(turbine.power.knots[[0, 2, -1]], 6)
            return CubePowerSimpleCt(cut_in, cut_out, rated, float(turbine.power(rated)), "w", 8 / 9, ct_idle=None)
        speeds = turbine.ct.knots
        return PowerCtTabular(speeds, turbine.power(speeds), "w", turbine.ct(speeds))

    if wake.preset == "iea37":
        deficit = IEA37SimpleBastankhahGaussianDeficit()
    elif wake.preset == "jensen":
        deficit = NOJDeficit(ct2a, k=wake["expansion"])
    else:
        local = wake["deficit_scale"] == "local"
        deficit = BastankhahGaussianDeficit(ct2a, wake["expansion"], wake["ceps"], wake["ct_limit"], local)
    types = [WindTurbine(f"{i}", t.diameter, t.hub_height, curves(t)) for i, t in enumerate(study.turbine_types)]
    turbines = types[0] if len(types) == 1 else WindTurbines.from_WindTurbine_lst(types)
    superposition = LinearSum() if wake["superposition"] == "linear" else SquaredSum()
    return PropagateDownwind(XRSite(table, shear=shear), turbines, deficit, superposition)


def pywake_inputs(study):
    layout, wind = study.layout, study.wind
    return {"x": layout.x, "y": layout.y, "type": layout.types, "wd": wind.directions, "ws": wind.speeds[0]}


def floris_model(study):
    """FLORIS's Gauss model, without the curl-hybrid additions."""
    from floris import FlorisModel

    def described(index, turbine):
        speeds = turbine.ct.knots
        table = {
            "ref_air_density": 1.225,
            "ref_tilt": 0.0,
            "cosine_loss_exponent_yaw": 1.88,
            "cosine_loss_exponent_tilt": 1.88,
            "wind_speed": speeds.tolist(),
            "power": (turbine.power(speeds) / 1e3).tolist(),
            "thrust_coefficient": turbine.ct(speeds).tolist(),
        }
        sizes = {"hub_height": turbine.hub_height, "rotor_diameter": turbine.diameter, "TSR": 8.0}
        return {"turbine_type": f"type{index}", "operation_model": "simple", "power_thrust_table": table} | sizes

    wind, settings = study.wind, FlorisModel.get_defaults()
    types = [described(*each) for each in enumerate(study.turbine_types)]
    settings["farm"] = {
        "layout_x": study.layout.x - study.layout.x[0],
        "layout_y": study.layout.y - study.layout.y[0],
        "turbine_type": [types[index] for index in study.layout.types],
    }
    settings["flow_field"] |= {
        "wind_directions": np.repeat(wind.directions, wind.speeds.shape[1]),
        "wind_speeds": wind.speeds.ravel(),
        "turbulence_intensities": wind.turbulence_intensity.ravel(),
        "wind_shear": wind.shear_exponent,
        "reference_wind_height": wind.reference_height or 100.0,
    }
    for addition in ("secondary_steering", "yaw_added_recovery", "transverse_velocities"):
        settings["wake"][f"enable_{addition}"] = False
    return FlorisModel(settings)
