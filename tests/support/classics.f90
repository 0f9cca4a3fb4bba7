! The nonlinear terms of the classic models, as in classics.py, for routines of any argument list.
! They take complex x, so that a complex step gives their derivatives exactly.
module classics
   use, intrinsic :: ieee_arithmetic
   implicit none
   integer, parameter :: dp = kind(1d0)
   real(dp) :: survival(20, 5), worth(20)  ! weapon's, which follow End in its SPECS file

contains

   subroutine read_data(model, unit)
      character(*) :: model
      integer :: unit
      if (model == 'weapon') read (unit, *) survival, worth
   end subroutine

   ! Values, and if mode asks a full matrix of derivatives. `model` ends in _rows for constraints.
   subroutine evaluate(model, mode, m, n, x, values, derivatives)
      character(*) :: model
      integer :: mode, m, n, j
      real(dp) :: x(n), values(m), derivatives(m, n)
      complex(dp) :: z(n), plain(m)
      z = x
      plain = terms(model, m, z)
      values = merge(plain%re, ieee_value(1d0, ieee_quiet_nan), plain%im == 0)
      if (mode == 0) return
      do j = 1, n
         z(j)%im = 1d-30
         derivatives(:, j) = 1d30*aimag(terms(model, m, z))
         z(j)%im = 0
      end do
   end subroutine

   ! The same with SNOPT's and MINOS's gCon. Only manne's is sparse: it is the diagonal.
   subroutine evaluate_rows(model, mode, m, n, count, x, values, entries)
      character(*) :: model
      integer :: mode, m, n, count, j
      real(dp) :: x(n), values(m), entries(count), full(m, n)
      call evaluate(model//'_rows', mode, m, n, x, values, full)
      if (mode > 0 .and. count == m*n) entries = reshape(full, [count])
      if (mode > 0 .and. count < m*n) entries = [(full(j, j), j=1, n)]
   end subroutine

   function terms(model, m, x) result(f)
      character(*) :: model
      integer :: m, t
      complex(dp) :: x(:), f(m)
      select case (model)
      case ('banana')
         f = 100*(x(2) - x(1)**2)**2 + (1 - x(1))**2
      case ('qp')
         f = 2*x(1)**2 + 2*x(2)**2 + x(3)**2 + 2*x(1)*(x(2) + x(3))
      case ('hs118')
         f = sum([(2d-4, 2d-4, 3d-4, t=1, 5)]*x**2)/2
      case ('manne')
         f = sum([(0.95d0**t, t=1, 9), 0.95d0**10/0.05d0]*log(x(11:20)))
      case ('manne_rows')
         f = [(3**(-0.25d0)*1.03d0**(0.75d0*t)*x(t)**0.25d0, t=1, 10)]
      case ('weapon')
         f = sum([(worth(t)*(exp(sum(log(survival(t, :))*x(5*t - 4:5*t))) - 1), t=1, 20)])
      case ('wood_rows')
         f = wood(1d4*(1 + x(1:9)), 630 + 50*x(10))
      case ('etamacro')
         f = etamacro(x)
      end select
   end function

   function wood(flows, t) result(rows)
      complex(dp) :: flows(9), t, rows(5), k, w, r1, r2, r3
      associate (g => flows(1), p => flows(2), d => flows(3), a => flows(4), r => flows(5), &
                 e => flows(6), b => flows(7), c => flows(8), f => flows(9))
         k = 3000/f**2
         w = d/(f - g - p)
         r1 = 5.9755d9*exp(-12000/t)*a*b*k
         r2 = 2.5962d12*exp(-15000/t)*b*c*k
         r3 = 9.6283d15*exp(-20000/t)*c*r*k
         rows = 1d-4*[2*r2 - w*e, r2 - r3/2 - w*(r - p) - p, -r1 - w*a, -r1 - r2 - w*b, 1.5d0*r3 - g]
      end associate
   end function

   complex(dp) function etamacro(x)
      complex(dp) :: x(80), work, energy, output
      real(dp) :: s, weight
      real(dp), parameter :: labour(16) = 1d-3*[1160, 1446, 1717, 2039, 2364, 2740, 3101, 3508, &
                                                3873, 4276, 4721, 5213, 5755, 6354, 7016, 7746]
      integer :: t
      etamacro = 0
      do t = 1, 16
         s = 0.96d0**(5*t)
         work = (x(t) - 3.4d0*s)**0.3333d0*(labour(t) - s)**0.6667d0
         energy = (x(16 + t) - 1.65d0*s)**0.4d0*(x(32 + t) - 0.509d0*s)**0.6d0
         output = 1.4278666667d0*s + (1.1713004893d0/work**4 + 0.0050386620595d0/energy**4)**(-0.25d0)
         weight = 1000*1.1d0**(5 - 5*t)
         if (t == 16) weight = weight/(1 - 1.1d0**(-5))
         etamacro = etamacro + weight*log(output - x(48 + t) - x(64 + t))
      end do
   end function
end module
