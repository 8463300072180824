C     A local array whose bound is the SIZE of an argument.
      subroutine top(x, f)
      double precision x(3), f(2), t(size(x))
      t = sin(x)
      f = t(1:2)*t(2:3)
      end
