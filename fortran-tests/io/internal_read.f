C     A READ ends the activity of what it stores, and of nothing else.
C     A faulty one takes its ERR branch.
      subroutine top(x, f)
      double precision x(3), f(2), t, v(3), unread
      character*16 card
      integer i, k
      t = x(1)*x(2)
      do 10 i = 1, 3
   10 v(i) = t*x(i)
      k = 1
      f(1) = t*v(2)*v(k)
      card = '1.5 2 0.25 oops'
      read (card, *) t, k, v(k)
      f(1) = f(1) + t*v(2)*v(3)
      read (card(12:15), '(f4.1)', err = 20) unread
      v(1) = 0
   20 f(2) = v(1)*v(k)
      end
