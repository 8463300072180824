C     Rates of change of six species and the temperature in n cells:
C     tables, indirect subscripts and inner loops. Timed at n = 300.
      subroutine kinetics(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(7,n), f(7,n)
      do 10 i = 1, n
         call react(x(7,i), x(1,i), f(1,i), f(7,i))
   10 continue
      end

      subroutine react(t, c, dc, dt)
      implicit double precision (a-h, o-z)
      parameter (nr = 12)
      dimension c(6), dc(6), rate(nr), a(nr), e(nr), heat(nr)
      dimension in1(nr), in2(nr), made(nr)
      data a /3d0, 1d0, 4d0, 1.5d0, 5d0, 9d0, 2d0, 6d0, 5.5d0, 3.5d0,
     &        8d0, 7d0/
      data e /2d0, 7d0, 1d0, 8d0, 2.5d0, 8.5d0, 1.5d0, 3d0, 4d0, 5d0,
     &        9d0, 4.5d0/
      data heat /4*1.5d0, 4*-0.5d0, 4*2d0/
      data in1 /1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6/
      data in2 /2, 0, 3, 5, 0, 6, 1, 5, 0, 3, 1, 0/
      data made /3, 4, 5, 6, 1, 2, 6, 2, 4, 1, 5, 3/
      do 10 k = 1, nr
         rate(k) = a(k)*sqrt(t)*exp(-e(k)/t)
   10 continue
      do 20 j = 1, 6
         dc(j) = 0
   20 continue
      dt = 0
      do 30 k = 1, nr
         w = rate(k)*c(in1(k))
         if (in2(k) .gt. 0) then
            w = w*c(in2(k))
            dc(in2(k)) = dc(in2(k)) - w
         end if
         dc(in1(k)) = dc(in1(k)) - w
         dc(made(k)) = dc(made(k)) + w
         dt = dt + heat(k)*w
   30 continue
      end
