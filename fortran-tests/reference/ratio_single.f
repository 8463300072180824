C     u/v, against its closed forms.
C@ precision: single
C@ subroutine: top(u, v, f)
C@ var: real u = 3.4
C@ var: real v = -2.1
C@ var: real f
C@ indep: u, v
C@ jacobian: -0.47619047619047616 -0.7709750566893424
C@ hessian: 0 -0.22675736961451246, -0.22675736961451246 -0.7342619587517546
      subroutine top(u, v, f)
      real u, v, f
      f = u/v
      end
