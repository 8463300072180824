C     MIN throws an infinite scalar away.
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      t=exp(1100*x(1))
      f(1)=min(t,5d0)*x(2)
      f(2)=x(3)
      end
