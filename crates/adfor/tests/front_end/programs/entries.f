c     Every way into a routine, with the state that they share.
      program main
      implicit double precision (a-h, o-z)
      dimension a(3, 2), b(4)
      character*6 word, upper, lower
      logical isbig
      external halve
      data a /1, 2, 3, 4, 5, 6/, b /4*0.5d0/
      call start(2d0)
      call step(a, 3, 2)
      call step(a, 3, 1)
      call through(b, halve)
      call report
      print *, a, b
      print *, area(2d0), volume(2d0, 3d0), isbig(9d0), nsides()
      word = upper(1)
      print *, word, lower(2)
      do 10 i = 0, 3
        call branch(i, *20, *10)
        print *, 'fell', i
   10 continue
   20 call onward(*30)
      print *, 'not reached'
   30 call prime
      do 40 i = 1, 4
   40 call resume(i)
      call showit
      end

      subroutine start(scale)
      implicit double precision (a-h, o-z)
      dimension x(n, m), y(*)
      save factor, calls
      data calls /0/
      apply(t) = f(t)*factor
      factor = scale
      return
      entry step(x, n, m)
      do 10 j = 1, m
      do 10 i = 1, n
   10 x(i, j) = factor*x(i, j)
      go to 20
      entry through(y, f)
      y(2) = apply(y(1))
      if (f(y(2)) .gt. 0) y(3) = 7
   20 calls = calls + 1
c     Control runs on into the next entry.
      entry report
      write (*, 30) calls, factor
   30 format (2f8.2)
      end

      double precision function halve(x)
      double precision x
      halve = x/2
      end

      function area(r)
      double precision area, r, h
      real*8 volume
      logical isbig
      area = 3*r**2
      return
      entry volume(r, h)
c     The result is set under another entry's name.
      area = 3*r**2*h
      volume = volume + 1
      return
      entry isbig(h)
      isbig = h .gt. 5
      return
      entry nsides()
      nsides = 4
      end

      character*(*) function upper(k)
      character*(*) lower
      upper = 'ABCDEFGH'(k:)
      return
      entry lower(k)
      upper = 'abcdefgh'(k:)
      end

      subroutine branch(k, *, *)
      if (k - 2) 10, 20, 30
   10 return
   20 return 2
      entry onward(*)
   30 return 1
      end

c     Reverse communication: a label and a format outlive the call.
      subroutine prime
      save next, iform
      assign 10 to next
      assign 80 to iform
      return
      entry resume(k)
      go to next
   10 assign 20 to next
      write (*, iform) k
      return
   20 assign 10 to next
      if (k .gt. 2) assign 90 to iform
      assign 40 to kback
      go to kback, (30, 40)
   30 print *, 'not reached'
   40 if (k .gt. 0) write (*, iform) -k
      return
      entry showit
      print iform, 0
   80 format ('first', i3)
   90 format ('second', i3)
      end
