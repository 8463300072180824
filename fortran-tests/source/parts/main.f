      program main
      double precision x(3), f(2)
      read *, x
      call top(x, f)
      print *, f
      end
