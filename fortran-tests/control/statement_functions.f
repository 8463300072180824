C     Statement functions nest, convert their result, call a function
C     and read a variable that has changed since their definition.
      subroutine top(x, f)
      double precision x(3), f(2), a, b, c, sq, mix, cube, now
      integer whole
      sq(a) = a*a*c
      mix(b, a) = sq(a - b)/sq(b) + cube(a)
      whole(a) = 2*a
      now() = c + a
      a = x(3)
      c = 2
      f(1) = sq(x(1) + 1)*whole(a)
      c = x(2)
      f(2) = mix(a, sq(x(1)))*now()
      end
      double precision function cube(t)
      double precision t
      cube = t**3
      end
