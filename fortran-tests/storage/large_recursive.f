C     Each level of a recursion needs its own derivative of a large
C     array: neither static storage nor the stack will do.
      subroutine top(x, f)
      double precision x(3), f(2)
      call level(1, x(1)*x(2), f(1))
      call level(0, x(3), f(2))
      end
      recursive subroutine level(k, a, r)
      integer k
      double precision a, r, w(70000)
      w(1) = sin(a)
      w(70000) = a*a
      r = 1
      if (k .gt. 0) call level(k - 1, w(70000), r)
      r = r*w(1) + w(70000)
      end
