C     A null value in list-directed input leaves a variable as it is.
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      character*20 c
      c=',2.5'
      u=x(3)**2
      v=x(1)
      read(c,*) u,v
      f(1)=u*v
      f(2)=x(2)
      end
