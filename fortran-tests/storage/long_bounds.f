C     The bounds of local arrays lie beyond the default integers.
      subroutine top(x, f)
      double precision x(3), f(2)
      integer*8 l
      parameter (l = 3000000000_8)
      double precision a(l:l+2), b(-l-2:-l)
      a = x
      b = a*a
      a(l+2:l:-1) = a*b
      f(1) = sum(a(l:l+2:2))
      call far(x, f(2), l)
      end

      subroutine far(x, y, l)
      integer*8 l
      double precision x(3), y, a(l:l+2), b(:)
      allocatable b
      allocate (b(l:l+2))
      a = x
      b(:) = a*a
      y = sum(a*b)
      end
