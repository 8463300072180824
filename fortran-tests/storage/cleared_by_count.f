C     A whole COMMON block is cleared from its first array, with the count in a variable.
C@ bounds: off
C@ optimise: off
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      common /c/ a(2),b(2)
      a=x(1)
      b=x(2:3)**2
      f(1)=a(1)*b(2)
      n=4
      call z(a,n)
      b(1)=b(1)+x(2)
      f(2)=b(1)*x(1)
      end
      subroutine z(v,n)
      implicit double precision (a-h,o-z)
      dimension v(n)
      do i=1,n
      v(i)=0
      enddo
      end
