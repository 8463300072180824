C     Blank COMMON is scratch space of a different length in each
C     routine: active in one phase and passive in the next.
      subroutine top(x, f)
      double precision x(3), f(2), head
      common head
      call first(x)
      f(1) = head
      call later
      f(2) = head*x(2) + f(1)
      end
      subroutine first(x)
      double precision x(3), w
      integer i
      common w(0:3)
      do 10 i = 1, 3
   10 w(i) = x(i)**i
      w(0) = w(1)*w(2)/w(3)
      end
      subroutine later
      double precision a, b
      common // a, b(5)
      b(2) = 3
      b(5) = 0.5d0
      a = b(2)*b(5)
      end
