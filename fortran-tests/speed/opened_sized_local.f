C     A small callee in a loop sizes a local array by its argument, which is a part of a larger array.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      f(1) = 0
      f(2) = x(3)
      do 10 i = 1, 20
         k = 1 + mod(i, 2)
         call squares(x, k, s)
         f(1) = f(1) + s/i
   10 continue
      end

      subroutine squares(v, k, s)
      implicit double precision (a-h, o-z)
      dimension v(2), w(size(v))
      w(1) = v(1)*v(2)
      w(2) = v(2)**2
      s = w(1)*w(k)
      end
