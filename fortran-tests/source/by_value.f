C     %VAL and %REF, to a routine with source and to one without, and
C     storage that is STATIC or AUTOMATIC.
C@ flags: -fdec-static
C@ source: parts/cube_by_value.f90
C@ hidden: parts/twice_by_value.f90
      subroutine top(x, f)
      double precision x(3), f(2), t
      integer calls
      static calls
      automatic t
      data calls /1/
      calls = calls + 1
      call twice(%val(calls + 1), %ref(n))
      t = x(1)
      call cube(%val(t), f(1))
      f(2) = n*t*x(2)
      end
