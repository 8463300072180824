C     An integer array shares a real pool by EQUIVALENCE, and its part
C     of the pool holds the subscripts of the rest.
      subroutine top(x, f)
      double precision x(3), f(2), pool(8)
      integer ipool(2), i
      equivalence (pool, ipool)
      ipool(1) = 2
      ipool(2) = 5
      do 10 i = 1, 3
         pool(ipool(1)+i) = x(i)**2
         pool(ipool(2)+i) = x(i)*pool(3)
   10 continue
      ipool(1) = 4
      f(1) = pool(ipool(1))*pool(8)
      f(2) = pool(ipool(2))/pool(7)
      end
