! The functions of can.mps, with SNOPT's argument lists. x is the radius and the height.

subroutine funobj(mode, nnObj, x, fObj, gObj, nState, cu, lencu, iu, leniu, ru, lenru)
   implicit none
   integer :: mode, nnObj, nState, lencu, leniu, lenru, iu(leniu)
   double precision :: x(nnObj), fObj, gObj(nnObj), ru(lenru)
   character(len=8) :: cu(lencu)
   double precision :: pi

   pi = ru(1)  ! funcon, which is called first, left it there
   fObj = 2*pi*x(1)*(x(1) + x(2))
   if (mode > 0) gObj = [2*pi*(2*x(1) + x(2)), 2*pi*x(1)]
end subroutine funobj

subroutine funcon(mode, nnCon, nnJac, neJac, x, fCon, gCon, nState, cu, lencu, iu, leniu, ru, lenru)
   implicit none
   integer :: mode, nnCon, nnJac, neJac, nState, lencu, leniu, lenru, iu(leniu)
   double precision :: x(nnJac), fCon(nnCon), gCon(neJac), ru(lenru)
   character(len=8) :: cu(lencu)
   double precision :: pi

   if (nState == 1) ru(1) = acos(-1d0)  ! the first call
   pi = ru(1)
   fCon(1) = pi*x(1)**2*x(2)
   if (mode > 0) gCon = [2*pi*x(1)*x(2), pi*x(1)**2]
end subroutine funcon
