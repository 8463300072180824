C     u/v, against its closed forms.
C@ subroutine: top(u, v, f)
C@ var: double u = 3.4
C@ var: double v = -2.1
C@ var: double f
C@ indep: u, v
C@ jacobian: -0.47619047619047616 -0.7709750566893424
C@ hessian: 0 -0.22675736961451246, -0.22675736961451246 -0.7342619587517546
      subroutine top(u, v, f)
      double precision u, v, f
      f = u/v
      end
