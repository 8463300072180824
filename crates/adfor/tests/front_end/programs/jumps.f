c     Loops, jumps, dead code and declarations that nothing uses.
      program main
      double precision x, step, total
      parameter (n = 2, m = n + 1, unused = 3.0)
      dimension pair(m), idle(n), shift(2)
      equivalence (pair(n), alias), (alias, shift(1)), (idle, idler)
      common /seen/ before, after /unseen/ nothing
      common /given/ given(2)
      namelist /quiet/ idler /loud/ k
      data pair /1., 2., 3./, spare, kept /4., 5./
      never(y) = y + spare
      total = 0
      do 10 x = 0, 1, 0.1d0
   10 total = total + x
      print *, x, total
      step = -0.25d0
      do 20 x = 1, step, step
        step = 100
        if (x .gt. 0.6d0) go to 20
        total = total + x
   20 continue
      print *, x, total
      do 30 y = 2, 1.5
   30 print *, 'not reached'
      do 40 y = y, 2*y
      do 40 z = y, 1, -1.5
        if (z .lt. 1.2) go to 50
   40 print *, y, z
   50 print *, y, z
      do 60 i = 1.9, 3.9
   60 print *, i
c     The extended range of a loop.
      do 80 i = 1, 3
        go to 200
   70   print *, 'back', i
   80 continue
      go to 100
   90 format (a, i2)
      print *, never(1.0)
      if (i .gt. 0) then
  100   write (*, 90) 'inside', i
        go to 110
        print *, 'not reached'
      else
        print *, 'not reached'
  110 end if
      k = 0
      outer: do
        k = k + 1
        do j = 1, 3
          if (j .eq. k) cycle outer
          if (k .gt. 3) exit outer
        end do
      end do outer
      go to (120, 130), k
      print *, 'fell through', j
  120 go to 130
  130 write (*, loud)
      after = shift(2) + kept
      call show
      stop
  200 print *, 'out', i
      go to 70
      end

      subroutine show
      common /seen/ before, after /given/ given(2)
      print *, after, given
      end

c     This routine only gives COMMON its values.
      subroutine setup
      common /given/ given(2)
      equivalence (given(2), second)
      data second /7./
      end
