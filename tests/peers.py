"""A study as PyWake and FLORIS model it. The tests, the benchmarks and the validation page share this."""

import sys
from types import SimpleNamespace

import numpy as np

from wflo_mdao.physics.external.floris import floris_model


def speed_up_floris_set():
    """FLORIS finds files through `inspect.stack`, which scans every imported module. Give it the file names alone.

    With all that we import, the scan takes nine tenths of the time of each `FlorisModel.set`.
    """
    from floris import type_dec

    def stack():
        frame, files = sys._getframe(1), []
        while frame:
            files.append(SimpleNamespace(filename=frame.f_code.co_filename))
            frame = frame.f_back
        return files

    type_dec.inspect = SimpleNamespace(stack=stack)


def pywake_model(study, **parts):
    import xarray
    from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit, IEA37SimpleBastankhahGaussianDeficit
    from py_wake.deficit_models.noj import NOJDeficit, NOJLocalDeficit
    from py_wake.deficit_models.utils import ct2a_madsen, ct2a_mom1d
    from py_wake.literature.turbopark import Nygaard_2022
    from py_wake.site import XRSite
    from py_wake.site.shear import PowerShear
    from py_wake.superposition_models import LinearSum, SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind
    from py_wake.wind_turbines import WindTurbine, WindTurbines
    from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt, PowerCtTabular

    wind, wake = study.wind, study.wake
    ti = 0.08 if wind.turbulence_intensity is None else wind.turbulence_intensity[0, 0]
    table = xarray.Dataset(
        {"P": (("wd", "ws"), wind.probability), "TI": ti}, coords={"wd": wind.directions, "ws": wind.speeds[0]}
    )
    if speed_up := study.speed_up:
        layers = np.tensordot(speed_up.direction_weights(wind.directions), speed_up.factors, 1)
        table = table.assign(Speedup=(("x", "y", "wd"), layers.T)).assign_coords(x=speed_up.x, y=speed_up.y)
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
    elif wake.preset == "park2":
        deficit = NOJLocalDeficit(ct2a, a=[0, wake["expansion"]], use_effective_ws=True, use_effective_ti=False)
    elif wake.preset == "jensen":
        deficit = NOJDeficit(ct2a, k=wake["expansion"])
    else:
        local = wake["deficit_scale"] == "local"
        deficit = BastankhahGaussianDeficit(ct2a, wake["expansion"], wake["ceps"], wake["ct_limit"], local)
    types = [WindTurbine(f"{i}", t.diameter, t.hub_height, curves(t)) for i, t in enumerate(study.turbine_types)]
    turbines = types[0] if len(types) == 1 else WindTurbines.from_WindTurbine_lst(types)
    if wake.preset == "turbopark":
        return Nygaard_2022(XRSite(table, shear=shear), turbines)
    superposition = LinearSum() if wake["superposition"] == "linear" else SquaredSum()
    return PropagateDownwind(XRSite(table, shear=shear), turbines, deficit, superposition, **parts)


def pywake_inputs(study):
    layout, wind = study.layout, study.wind
    return {"x": layout.x, "y": layout.y, "type": layout.types, "wd": wind.directions, "ws": wind.speeds[0]}


def pywake_blocked(study):
    from py_wake.deficit_models import Rathmann, SelfSimilarityDeficit2020
    from py_wake.ground_models import Mirror
    from py_wake.superposition_models import LinearSum
    from py_wake.wind_farm_models import All2AllIterative

    plain, form = pywake_model(study), study.blockage
    blockage = (Rathmann if form.model == "rathmann" else SelfSimilarityDeficit2020)(
        groundModel=Mirror() if form.ground_image else None,
        upstream_only=not form.downwind_gain,
        superpositionModel=LinearSum(),
    )
    model = All2AllIterative(
        plain.site, plain.windTurbines, plain.wake_deficitModel, plain.superpositionModel, blockage
    )
    return model(**pywake_inputs(study))


def yawed_floris(study, yaw):
    """Return the study in FLORIS, with its cosine law for a yawed rotor."""
    from floris import FlorisModel

    inputs = floris_model(study).core.as_dict()
    for described in inputs["farm"]["turbine_type"]:
        described["operation_model"] = "cosine-loss"
        described["power_thrust_table"] |= {"cosine_loss_exponent_yaw": 1.88, "cosine_loss_exponent_tilt": 1.88}
    model = FlorisModel(inputs)
    model.set(yaw_angles=yaw.reshape(len(yaw), -1).T)
    return model


def floris_results(study, yaw):
    model = yawed_floris(study, yaw)
    model.run()
    energy = study.wind.probability.ravel() @ model.get_turbine_powers() * 8760e-9
    return model.turbine_average_velocities.T.reshape(yaw.shape), energy
