"""The sediment under the water column."""

from datetime import datetime

import numpy as np
import pytest

from oxycline.model.quality import reaction_terms
from oxycline.model.sediment import steady_sediment
from support.quality import AFLOAT, INERT, WATER, Columns

HELD = {"oxygen": 5.0, "algae_2": 0.8, "ammonium": 0.1, "nitrate": 0.6, "phosphate": 0.02, "silicate": 2.0}
SINKING = INERT | AFLOAT | {"algae_2.settling": 1.0, "algae_2.settling_theta": 1.0, "reaeration": False}
FLUXES = ("ammonium_flux", "nitrate_flux", "phosphate_flux", "silicate_flux", "oxygen_equivalents_flux")


def held(settings, **options):
    """Water so deep that one step does not change it."""
    return Columns(SINKING | settings, HELD, depth=1e4, **options)


def run(water, days, **changes):
    for _ in range(round(24 * days)):
        for name, value in (HELD | changes).items():
            water[name] = value
        water.react(1800.0, 2)
    return water


def steady(carbon, salinity=20):
    deposition = (carbon, carbon / 5.67, carbon / 40, carbon / 7)
    return steady_sediment(*deposition, 5.0, 24, salinity, 0.1, 0.6, 0.02, 2.0, 1e4)


@pytest.mark.parametrize("salinity", [0, 20])
def test_the_bed_starts_in_its_steady_state_and_stays_there(salinity):
    water, expected = held({"sediment.spin_up_days": 0}), steady(0.8, salinity)
    water.salt_heat[..., 0] = salinity
    for advance in (water.react, lambda: run(water, 3)):
        kernel = advance().kernel
        assert kernel["sediment_oxygen_demand"] == pytest.approx(expected.sod, rel=1e-3)
        for name in FLUXES:
            assert kernel[name] == pytest.approx(getattr(expected, name), rel=2e-3)
        assert kernel["sediment_denitrification"] == pytest.approx(expected.denitrification, rel=1e-3)


def test_the_spin_up_ends_under_the_mean_deposition_weighted_by_time():
    water = run(run(held({"sediment.spin_up_days": 4}), 2, algae_2=0.2), 2, algae_2=1.0)
    added = reaction_terms(water.kernel)["carbon"]["spin_up"]
    assert water.react().kernel["sediment_oxygen_demand"] == pytest.approx(steady(0.05 + 0.75).sod, rel=0.01)
    assert reaction_terms(run(water, 2).kernel)["carbon"]["spin_up"] == added


def test_fauna_remember_hypoxia_until_their_month():
    stress, peak = 16, 17
    water = held({"sediment.spin_up_days": 0, "sediment.recovery_month": 7}, start=datetime(2008, 6, 1))
    state = run(run(run(water, 1), 9, oxygen=0.2), 19.5).kernel["sediment_state"][0]
    usual, hypoxic = 4 / 9 / 0.03, 4 / 4.2 / 0.03
    assert state[peak] == pytest.approx(hypoxic + (usual - hypoxic) * np.exp(-0.03 * 9), rel=1e-3)
    assert state[stress] < 0.95 * state[peak]
    state = run(water, 1).kernel["sediment_state"][0]
    assert state[stress] == pytest.approx(state[peak], rel=0.01)


def test_the_demand_can_be_switched_off_alone():
    water = run(held({"sediment.oxygen_demand": False}), 1)
    assert water["oxygen_sod"] == 0
    assert water["oxygen"] == pytest.approx(5.0, rel=1e-14)
    assert water.kernel["ammonium_flux"] == pytest.approx(steady(0.8).ammonium_flux, rel=1e-3)


def test_without_the_sediment_what_deposits_is_buried():
    kernel = run(held({"sediment.enabled": False}), 1).kernel
    assert reaction_terms(kernel)["carbon"]["burial"] == pytest.approx(-0.8, rel=1e-4)
    assert all(kernel[name] == 0 for name in (*FLUXES, "sediment_oxygen_demand"))


def test_without_oxygen_the_demand_leaves_as_equivalents():
    kernel = run(held({"sediment.spin_up_days": 0}), 1, oxygen=0.0).kernel
    bed = steady_sediment(0.8, 0.8 / 5.67, 0.8 / 40, 0.8 / 7, 0.0, 24, 20, 0.1, 0.6, 0.02, 2.0, 1e4)
    assert kernel["sediment_oxygen_demand"] == 0
    assert kernel["oxygen_equivalents_flux"] == pytest.approx(bed.oxygen_equivalents_flux + bed.sod, rel=1e-3)


@pytest.mark.parametrize("salinity", [0, 30])
def test_a_film_of_water_settles_down_over_rich_mud(salinity):
    """The bed could empty the bottom cell many times in a step; it must not ring or run up a debt."""
    water = Columns({"sediment.spin_up_days": 0}, WATER, layers=16)
    water.salt_heat[..., 0] = salinity
    water.react()
    water.depth[:] = 0.01
    ammonium = []
    for _ in range(400):
        water.tracers[:] = np.einsum("clt,l->ct", water.react(wind=3).tracers, water.fraction)[:, None]
        ammonium.append(water["ammonium"][0, 0])
    assert np.ptp(ammonium[-24:]) < 0.05 * ammonium[-1]
    assert np.abs(water.kernel["sediment_account"]).max() < 0.05


def test_the_spin_up_does_not_refill_the_phosphate_that_a_hypoxic_bed_has_released():
    def added(later_phosphate):
        water = run(held({"sediment.spin_up_days": 4}), 1)
        return reaction_terms(run(water, 3, phosphate=later_phosphate).kernel)["phosphorus"]["spin_up"]

    assert added(5.0) == pytest.approx(added(0.02), rel=1e-6)


def test_a_yearly_temperature_sets_the_refractory_store_alone():
    """A steady class holds deposition / (k theta^(T - 20) H + w); the water is at 24 degC."""
    water = held({"sediment.spin_up_days": 0, "sediment.yearly_temperature": 12}).react()
    losses = np.array([0.035 * 1.1**4, 0.0018 * 1.15**-8, 0]) * 0.1 + 1.37e-5
    stores = 0.1 * 0.8 * np.array([0.65, 0.20, 0.15]) / losses
    assert reaction_terms(water.kernel)["carbon"]["spin_up"] == pytest.approx(stores.sum(), rel=1e-3)
