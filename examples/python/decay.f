C     How far is a damped wave with parameters p from the samples y?
      subroutine resid(m, t, y, p, r)
      integer m, i
      double precision t(m), y(m), p(3), r(m)
      do 10 i = 1, m
        r(i) = p(1)*exp(-p(2)*t(i))*cos(p(3)*t(i)) - y(i)
   10 continue
      end
