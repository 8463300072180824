C     TRANSFER of an active value stands in an argument list.
C@ refused: error[no-rule]
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      integer k(4)
      call s(transfer(x(1)*x(2),k),u)
      f(1)=u*x(3)
      f(2)=x(1)
      end
      subroutine s(a,u)
      implicit double precision (a-h,o-z)
      u=a
      end
