!> Wind stress and non-solar heat flux from the weather. Transfer coefficients are Large and Yeager's (2009) neutral
!> ones. The part that depends on the air alone is kept apart, because many columns share it.
module oxy_bulk_fluxes
   use oxy_constants, only: kelvin
   use oxy_kinds, only: dp
   implicit none (type, external)
   private
   public :: air_density, drag_coefficient, vapour_pressure, air_side, water_side

   integer, parameter, public :: air_terms = 4 !< size of the result of `air_side`
   real(dp), parameter :: calm = 0.5_dp                    !< gusts keep up this much wind [m s-1]
   real(dp), parameter :: stefan_boltzmann = 5.670374e-8_dp !< [W m-2 K-4]
   real(dp), parameter :: emissivity = 0.97_dp             !< of water [1]
   real(dp), parameter :: air_heat_capacity = 1005.0_dp    !< [J kg-1 K-1]
   real(dp), parameter :: latent_heat = 2.45e6_dp          !< of evaporation, at 20 degC [J kg-1]
   real(dp), parameter :: molar_ratio = 0.622_dp           !< of water to dry air [1]
   !> Transfer coefficients over the square root of the drag coefficient [1].
   real(dp), parameter :: moisture = 0.0346_dp, unstable_heat = 0.0327_dp, stable_heat = 0.018_dp

contains

   !> Over fresh water (Alduchov and Eskridge 1996). It is private so that it is inlined and vectorised [hPa].
   elemental real(dp) function saturation_pressure(temperature)
      real(dp), intent(in) :: temperature !< [degC]

      saturation_pressure = 6.1094_dp*exp(17.625_dp*temperature/(temperature + 243.04_dp))
   end function saturation_pressure

   !> [hPa]
   pure real(dp) function vapour_pressure(temperature, humidity)
      real(dp), intent(in) :: temperature !< [degC]
      real(dp), intent(in) :: humidity    !< relative [1]

      vapour_pressure = humidity*saturation_pressure(temperature)
   end function vapour_pressure

   !> [kg m-3]
   pure real(dp) function air_density(temperature, vapour, pressure)
      real(dp), intent(in) :: temperature      !< [degC]
      real(dp), intent(in) :: vapour, pressure !< [hPa]

      air_density = 100.0_dp*(pressure - (1.0_dp - molar_ratio)*vapour)/(287.05_dp*(temperature + kelvin))
   end function air_density

   !> It levels off in hurricanes [1].
   pure real(dp) function drag_coefficient(speed)
      real(dp), intent(in) :: speed !< at 10 m [m s-1]
      real(dp) :: u                 !< [m s-1]

      u = min(max(speed, calm), 33.0_dp)
      drag_coefficient = 1.0e-3_dp*(2.7_dp/u + 0.142_dp + 0.0764_dp*u - 3.14807e-10_dp*u**6)
   end function drag_coefficient

   !> What `water_side` needs to know of the air: the heat that the sky and the air's moisture give [W m-2], the
   !> air temperature [degC], and the conductances of sensible [W m-2 K-1] and latent heat [W m-2 hPa-1].
   pure function air_side(speed, temperature, vapour, pressure, cloud) result(terms)
      real(dp), intent(in) :: speed            !< at 10 m [m s-1]
      real(dp), intent(in) :: temperature      !< [degC]
      real(dp), intent(in) :: vapour, pressure !< [hPa]
      real(dp), intent(in) :: cloud            !< [1]
      real(dp) :: terms(air_terms)             !< [any]
      real(dp) :: exchange                     !< air density times friction velocity [kg m-2 s-1]
      real(dp) :: sky                          !< its emissivity [1]
      real(dp) :: latent                       !< [W m-2 hPa-1]

      exchange = air_density(temperature, vapour, pressure)*sqrt(drag_coefficient(speed))*max(speed, calm)
      latent = exchange*moisture*latent_heat*molar_ratio/(pressure - (1.0_dp - molar_ratio)*vapour)
      ! Clark et al.'s (1974) formula for the sea, with the cloud coefficient of middle latitudes.
      sky = 1.0_dp - (0.39_dp - 0.05_dp*sqrt(vapour))*(1.0_dp - 0.65_dp*cloud**2)
      terms = [emissivity*sky*stefan_boltzmann*(temperature + kelvin)**4 + latent*vapour, temperature, &
               exchange*air_heat_capacity, latent]
   end function air_side

   !> Net longwave, sensible and latent heat into the water.
   pure subroutine water_side(n, air, salinity, temperature, flux)
      integer, intent(in) :: n
      real(dp), intent(in) :: air(n, air_terms) !< from `air_side` [any]
      real(dp), intent(in) :: salinity(n)       !< [1]
      real(dp), intent(in) :: temperature(n)    !< of the surface [degC]
      real(dp), intent(out) :: flux(n)          !< [W m-2]
      real(dp) :: excess                        !< of the air over the water [K]
      real(dp) :: vapour                        !< at the surface; salt lowers it [hPa]
      integer :: i

      do i = 1, n
         excess = air(i, 2) - temperature(i)
         vapour = (1.0_dp - 5.37e-4_dp*salinity(i))*saturation_pressure(temperature(i))
         flux(i) = air(i, 1) - emissivity*stefan_boltzmann*(temperature(i) + kelvin)**4 - air(i, 4)*vapour &
                   + air(i, 3)*(stable_heat*max(excess, 0.0_dp) + unstable_heat*min(excess, 0.0_dp))
      end do
   end subroutine water_side
end module oxy_bulk_fluxes
