C     The top is an integer function whose dependent is an argument.
C@ function: istep(x, f)
C@ var: integer istep
      function istep(x, f)
      double precision x(3), f(2)
      f(1) = x(1)/x(2)
      f(2) = f(1)*x(3)
      istep = 10*f(2)
      end
