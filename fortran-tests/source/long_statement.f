C     Long names and a long statement: derivative lines must be cut, and
C     names of 63 characters have no room for a prefix.
      subroutine top(x, f)
      implicit none
      double precision x(3), f(2),
     &the_concentration_of_dissolved_oxygen_in_the_upper_mixed_layer1,
     &the_concentration_of_dissolved_oxygen_in_the_upper_mixed_layer2
      the_concentration_of_dissolved_oxygen_in_the_upper_mixed_layer1
     & = x(1)*(1 + x(2)*(2 - x(3)*(3 + x(1)*(4 - x(2)*(5 + x(3)*(6
     & - x(1)*(7 + x(2)*(8 - x(3)*(9 + x(1)/x(2))))))))))/(1 + x(1)/(2
     & + x(2)/(3 + x(3)/(4 + x(1)/(5 + x(2)/(6 + x(3)/(7 + x(1))))))))
      call
     &a_routine_whose_name_is_just_as_long_as_the_compiler_will_allow(
     &the_concentration_of_dissolved_oxygen_in_the_upper_mixed_layer1,
     &the_concentration_of_dissolved_oxygen_in_the_upper_mixed_layer2)
      f(1) = x(3)*
     &the_concentration_of_dissolved_oxygen_in_the_upper_mixed_layer1
      f(2) =
     &the_concentration_of_dissolved_oxygen_in_the_upper_mixed_layer2
      end
      subroutine
     &a_routine_whose_name_is_just_as_long_as_the_compiler_will_allow(
     & a, r)
      double precision a, r
      r = 1/a
      end
