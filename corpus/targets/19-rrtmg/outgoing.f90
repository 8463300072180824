! The long-wave flux at the top of a clear column whose surface has the temperature p. The air follows the surface.
subroutine outgoing(p, f)
  use parrrtm, only: nbndlw, ngptlw
  use rrtmg_lw_rad, only: rrtmg_lw
  implicit none
  integer, parameter :: n = 20
  double precision :: p, f, ratio(1, n), levels(1, 0:n), layers(1, n), heating(1, n, 2), fluxes(1, 0:n, 6)
  double precision :: emissivity(1, nbndlw), bands(1, nbndlw), clouds(ngptlw, 1, n), aerosols(1, n, nbndlw)
  integer :: k, overlap, by_band
  do k = 0, n
    levels(1, k) = 1000 - 49.5d0*k
  end do
  layers = (levels(:, :n - 1) + levels(:, 1:))/2
  ratio = 1
  emissivity = 1
  clouds = 0
  aerosols = 0
  overlap = 0
  by_band = 0
  call rrtmg_lw(1, n, overlap, by_band, 1, layers, levels, air(layers), air(levels), [p], 1d-11*layers**3 + 3d-6, &
                1d-7*ratio, 4d-4*ratio, 1.8d-6*ratio, 3d-7*ratio, 0.21d0*ratio, 0*ratio, 0*ratio, 0*ratio, 0*ratio, &
                emissivity, 0, 0, 0, clouds, clouds, clouds, clouds, 20*ratio, 10*ratio, aerosols, bands, &
                fluxes(:, :, 1), fluxes(:, :, 2), heating(:, :, 1), fluxes(:, :, 3), fluxes(:, :, 4), heating(:, :, 2), &
                fluxes(:, :, 5), fluxes(:, :, 6))
  f = fluxes(1, n, 1)

contains

  elemental double precision function air(pressure)
    double precision, intent(in) :: pressure
    air = max(210.4d0, (p - 1.1d0)*(pressure/1000)**0.19d0)
  end function

end subroutine

subroutine fill_tables()
  use rrtmg_lw_init, only: rrtmg_lw_ini
  call rrtmg_lw_ini(1004d0)
end subroutine
