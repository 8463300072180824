c     Squared error of a network of three dense layers, n wide, on a
c     batch of samples.  x holds the weights and biases.
      subroutine mlp(n, x, f)
      implicit double precision (a-h, o-z)
      parameter (maxn = 64, nbatch = 100)
      dimension x(n,n+1,3), h(maxn,0:3)
      f = 0
      do 40 is = 1, nbatch
         do 10 i = 1, n
            h(i,0) = dble(mod(i*is, 7) - 3)/n
   10    continue
         do 20 l = 1, 3
            call dense(n, x(1,1,l), x(1,n+1,l), h(1,l-1), h(1,l))
   20    continue
         do 30 i = 1, n
            f = f + (h(i,3) - mod(i + is, 2))**2
   30    continue
   40 continue
      end

      subroutine dense(n, w, b, u, v)
      implicit double precision (a-h, o-z)
      dimension w(n,n), b(n), u(n), v(n)
      do 10 i = 1, n
         v(i) = b(i)
   10 continue
      do 30 j = 1, n
         do 20 i = 1, n
            v(i) = v(i) + w(i,j)*u(j)
   20    continue
   30 continue
      do 40 i = 1, n
         v(i) = tanh(v(i)/n)
   40 continue
      end
