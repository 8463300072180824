C     Kernels whose tapes are known. Each has n, x and f.

C     Cholesky's factor by columns, through a routine with a skip.
      subroutine chol(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n,n), a(50,50)
      call load(n, x, a, 50)
      do 20 j = 1, n
        do 10 k = 1, j - 1
   10   call axpy(n - j + 1, -a(j,k), a(j,k), a(j,j))
        if (a(j,j) .le. 0) return
        d = sqrt(a(j,j))
        do 20 i = j, n
   20 a(i,j) = a(i,j)/d
      f = a(n,n)*a(n,n-1)
      end

      subroutine load(n, x, a, lda)
      implicit double precision (a-h, o-z)
      dimension x(n,n), a(lda,*)
      do 20 j = 1, n
        do 10 i = 1, n
   10   a(i,j) = x(i,j)
   20 a(j,j) = a(j,j) + n
      end

      subroutine axpy(n, t, x, y)
      implicit double precision (a-h, o-z)
      dimension x(*), y(*)
      if (t .eq. 0) return
      do 10 i = 1, n
   10 y(i) = y(i) + t*x(i)
      end

C     An elimination whose array is overwritten afterwards.
      subroutine elim(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n,n), a(50,50)
      call load(n, x, a, 50)
      do 10 k = 1, n - 1
        kp1 = k + 1
        do 10 j = kp1, n
        do 10 i = kp1, n
   10 a(i,j) = a(i,j) - a(i,k)*a(k,j)/n
      f = a(n,n)
      a(1,1) = 0
      end

C     A packed triangle times a vector, which is then replaced.
      subroutine packed(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(*), u(50), v(50)
      do 10 i = 1, n
        u(i) = x(i)
   10 v(i) = 0
      l = 0
      do 20 j = 1, n
      do 20 i = 1, j
        l = l + 1
   20 v(i) = v(i) + x(l)*u(j)
      f = 0
      do 30 i = 1, n
        u(i) = v(i)
   30 f = f + u(i)
      end

C     Ten steps of a stencil with five partials for each point.
      subroutine plate(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n,n), u(50,50), v(50,50)
      call load(n, x, u, 50)
      do 30 it = 1, 10
        do 10 j = 2, n - 1
        do 10 i = 2, n - 1
   10   v(i,j) = (u(i-1,j)*u(i+1,j) + u(i,j-1)*u(i,j+1))/(4 + u(i,j)**2)
        do 20 j = 2, n - 1
        do 20 i = 2, n - 1
   20   u(i,j) = v(i,j) + 0.5d0
   30 continue
      f = u(3,3) + u(n/2,n/2)
      end

C     Three loops read one vector, which the next step replaces.
      subroutine thrice(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n), u(1000)
      f = 0
      do 50 it = 1, 10
        do 10 i = 1, n
   10   u(i) = x(i) + it
        do 20 i = 1, n
   20   f = f + u(i)*x(1)
        do 30 i = 1, n
   30   f = f + u(i)*x(2)
        do 40 i = 1, n
   40   f = f + u(i)*x(3)
   50 continue
      end

      subroutine peak(n, x, f)
      double precision x(n), f
      f = 0
      do 10 i = 1, n
   10 f = max(f, abs(x(i)))
      f = f*f
      end

      subroutine outer(n, x, f)
      double precision x(n), f, e1, e2
      call energy(n, x, e1)
      call peak(n, x, e2)
      f = e1 - 2*e2
      end

      subroutine energy(n, x, f)
      double precision x(n), f
      f = 0
      do 10 i = 1, n
   10 f = f + exp(x(i)*x(i))
      end

C     Each column of a large array in COMMON takes many sweeps.
      subroutine cols(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n,n)
      common /large/ b(400,400)
      call load(n, x, b, 400)
      do 10 j = 1, n
   10 call smooth(n, b(1,j))
      f = 0
      do 20 j = 1, n
   20 f = f + b(n,j)
      end

      subroutine smooth(n, v)
      double precision v(*)
      do 10 it = 1, 20
      do 10 i = 2, n
   10 v(i) = v(i) + sin(v(i-1))/50
      end

      subroutine steps(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n), u(100)
      do 10 i = 1, n
   10 u(i) = x(i)
      do 20 it = 1, 500
   20 call drift(n, u)
      f = u(n)
      end

      subroutine drift(n, u)
      double precision u(n)
      do 10 i = 2, n
   10 u(i) = u(i) + sin(u(i-1))/500
      end

C     The callee reads no corner of its matrix, and the last corner
C     lies past the end of the actual argument.
      subroutine corner(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n), w(24)
      f = 0
      do 20 it = 1, 2
        do 10 i = 1, 24
   10   w(i) = x(1 + mod(i, n)) + f/500
   20 call cross(n, n + 1, w, x, f)
      end

      subroutine cross(n, lda, a, x, f)
      implicit double precision (a-h, o-z)
      dimension a(lda,*), x(n)
      do 10 k = 1, n
      do 10 j = 1, n
      do 10 i = 1, n
   10 f = f + x(k)*a(i,j+1)*a(i+1,j)
      end

C     The second call passes one element for a vector that is not read.
      subroutine idle(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n), w(4), stub(1)
      f = 0
      do 20 it = 1, 2
        do 10 i = 1, n
   10   w(i) = x(i) + f/500
        stub(1) = w(2)
        call wedge(n, n, w, x, f)
   20 call wedge(n, 0, stub, x, f)
      end

      subroutine wedge(n, m, v, x, f)
      implicit double precision (a-h, o-z)
      dimension v(n), x(n)
      do 10 k = 1, n
      do 10 j = k, m
      do 10 i = 1, n
   10 f = f + v(i)*x(j)
      end

C     Products with a matrix in COMMON that stays as it is, and then a
C     routine with input, which a checkpoint must read again.
      subroutine fixed(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n), v(50)
      common /matrix/ a(50,50)
      do 10 j = 1, n
        v(j) = x(j)
        do 10 i = 1, n
   10 a(i,j) = sin(1d0*i*j)/n
      do 20 k = 1, 20
   20 call times(n, v)
      call ask(n, v, f)
      end

      subroutine times(n, v)
      implicit double precision (a-h, o-z)
      dimension v(n)
      common /matrix/ a(50,50)
      do 10 j = 2, n
        do 10 i = 1, j - 1
   10 v(j) = v(j) + a(i,j)*v(i)
      end

      subroutine ask(n, v, f)
      implicit double precision (a-h, o-z)
      dimension v(n)
      k = n
      if (n .lt. 0) read (*, *) k
      f = v(k)**2
      end
