! The functions of the model that ascent.py describes and writes. The mesh follows from nnCon.

subroutine funcon(mode, nnCon, nnJac, neJac, x, fCon, gCon, nState, cu, lencu, iu, leniu, ru, lenru)
   implicit none
   integer :: mode, nnCon, nnJac, neJac, nState, lencu, leniu, lenru, iu(leniu)
   double precision :: x(nnJac), fCon(3, nnCon/3), gCon(3, neJac/3), ru(lenru)
   character(len=8) :: cu(lencu)
   double precision, parameter :: radius = 1737.4d3, gm = 4.9028d12, thrust = 15600d0
   double precision :: r, u, v, m, p, up, along, rates(3), before(3), slopes(3, 5), own(3)
   integer :: intervals, node, at, j, filled

   intervals = nnCon/3
   filled = intervals  ! triples of gCon: the duration's column has one for each interval
   do node = 0, intervals
      at = 1 + 5*node
      r = radius + x(at + 1); u = x(at + 2); v = x(at + 3); m = x(at + 4); p = x(at + 5)
      up = thrust/m*sin(p)
      along = thrust/m*cos(p)
      rates = [u, v*v/r - gm/r**2 + up, along - u*v/r]/(2*intervals)
      if (node > 0) fCon(:, node) = x(at + 1:at + 3) - x(at - 4:at - 2) - x(1)*(before + rates)
      if (node > 0 .and. mode > 0) gCon(:, node) = -(before + rates)
      before = rates
      if (mode == 0) cycle  ! only values are wanted

      slopes(1, :) = [0, 1, 0, 0, 0]
      slopes(2, :) = [2*gm/r**3 - (v/r)**2, 0d0, 2*v/r, -up/m, along]
      slopes(3, :) = [u*v/r**2, -v/r, -u/r, -along/m, -up]
      slopes = -x(1)/(2*intervals)*slopes
      do j = 1, 5
         own = merge(1, 0, [1, 2, 3] == j)
         if (node > 0) then
            filled = filled + 1
            gCon(:, filled) = slopes(:, j) + own
         end if
         if (node < intervals) then
            filled = filled + 1
            gCon(:, filled) = slopes(:, j) - own
         end if
      end do
   end do
end subroutine funcon
