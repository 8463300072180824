C     A DO counter in COMMON, which a callee reads as an array element.
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      dimension a(20)
      common /c/ i
      do i=1,20
      a(i)=g(x(1))+x(2)
      enddo
      f(1)=sum(a*a)
      f(2)=x(3)
      end
      function g(y)
      implicit double precision (a-h,o-z)
      common /c/ k(1)
      g=y*k(1)
      end
