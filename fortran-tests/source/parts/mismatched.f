      subroutine square(n, v, marks)
      integer n, i, marks(2)
      double precision v(20)
      do 10 i = 1, n
         marks(i) = i + 1
         v(i) = v(i)**marks(i)
   10 continue
      end
      double precision function first(v)
      double precision v(*)
      first = v(1)
      end
