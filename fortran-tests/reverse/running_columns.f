C     The leading dimension is below n, so the pivot column runs on into
C     the next one, which the same loop overwrites.
C@ bounds: off
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), a(400)
      do 10 k = 1, 2
        do 5 i = 1, 400
    5   a(i) = 1 + sin(x(1)*i/64 + x(2))*x(3)/4
        call elim(14, 20 - 5*k, a)
   10 f(k) = a(139) + a(44)*a(130)
      end

      subroutine elim(n, lda, a)
      implicit double precision (a-h, o-z)
      dimension a(lda,*)
      do 10 k = 1, n - 1
      do 10 j = k + 1, n
      do 10 i = k + 1, n
   10 a(i,j) = a(i,j) - a(k,j)*a(i,k)/32
      end
