C     Null values leave elements of an array of assumed size as they are.
      subroutine top(x, f)
      double precision x(3), f(2), a(6)
      a(1:3) = x*x
      a(4:6) = x
      call update(a, 3)
      f(1) = a(1)*a(2)*a(3)
      f(2) = a(4)*a(5)*a(6)
      end
      subroutine update(a, n)
      double precision a(*)
      character*8 record
      record = ',1.5,,'
      read (record, *) a(1:n)
      read (record, *) (a(7-i), i = 1, n)
      end
