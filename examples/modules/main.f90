! The derivatives of the rates by the first concentration, and by the temperature.
program main
  use reactor
  use g_rates_mod
  implicit none
  real(wp) :: concentration(3) = [2, 1, 3], rate(3), g_concentration(2, 3), g_rate(2, 3), g_temperature(2)
  g_concentration = 0
  g_concentration(1, 1) = 1
  g_temperature = [0, 1]
  call g_rates(2, concentration, g_concentration, 2, [300.0_wp, 600.0_wp, 900.0_wp], rate, g_rate, 2, g_temperature, 2)
  print '(a, 3f10.6)', 'by concentration', g_rate(1, :), 'by temperature  ', g_rate(2, :)
end program
