C     Subscripts from DATA are constants only if nothing changes them:
C     a callee, another name, another entry, or a function's side effect.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), kept(3), moved(3), seen(3), twin(3)
      integer seen, twin
      equivalence (seen, twin)
      data kept /3, 1, 2/, moved /1, 2, 3/, seen /2, 3, 1/
      call rotate(moved)
      call rotate(twin)
      unused = reset()
      f(1) = 0
      f(2) = 0
      do 20 i = 1, n
         do 10 k = 1, 3
            f(1) = f(1) + x(kept(k))*x(moved(k))**2/(k*i + x(seen(k)))
   10    continue
   20 continue
      do 30 i = 1, n
         f(2) = f(2) + pick(x)/i
   30 continue
      do 50 i = 1, n
         do 40 k = 1, 2
            j = kept(k)
            if (next(j) .gt. 1) f(2) = f(2) + x(j)**2/(i + k)
   40    continue
   50 continue
      end

      subroutine rotate(list)
      dimension list(3)
      first = list(1)
      list(1) = list(2)
      list(2) = list(3)
      list(3) = nint(first)
      end

      function next(j)
      j = mod(j, 3) + 1
      next = j
      end

      function pick(x)
      implicit double precision (a-h, o-z)
      dimension x(3), list(2)
      save list
      data list /1, 2/
      pick = x(list(1))*sin(x(list(2)))
      return
      entry reset()
      list(2) = 3
      reset = 0
      end
