      subroutine strain(x)
      include 'springs.inc'
      double precision x(nspr+1)
      do 10 i = 1, nspr
   10 pull(i) = x(i+1)/x(i) - 1
      end
      double precision function force(i)
      include 'springs.inc'
      force = stiff(i)*pull(i)**3
      end
