C     One element is infinite, and is never used.
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      dimension a(40)
      do i=1,40
      a(i)=x(1)/(i-1)
      enddo
      f(1)=0
      do i=2,40
      f(1)=f(1)+a(i)*x(2)
      enddo
      f(2)=x(3)
      end
