C     MATMUL and TRANSPOSE, with the target among the operands.
      subroutine top(x, f)
      double precision x(3), f(2), a(2,2)
      a(:,1) = x(1:2)
      a(:,2) = (/ x(3), 0.5d0 /)
      a = matmul(a, transpose(a))
      f = matmul(a, x(2:3))
      end
