* Written by tools/generate.py from the program's tables.
* A default that is not one value is in a comment.
Begin defaults

* Problem
*  Maximize                        as in the model
   Feasible point No
   Infinite bound                  1e+20
   Warm start
   Presolve Yes
   Minor feasibility tolerance     1e-06
*  Optimality tolerance            not set
*  Minor optimality tolerance      1e-06

* Limits
   Iterations limit                10000000
   Time limit                      0.0
   Unbounded objective value       1000000000000000.0
*  Unbounded step size             Infinite bound

* Method
   Method Automatic
   Starts                          1
   Threads                         0

* Simplex
   Simplex method Automatic
*  Scale option                    automatic
   Scale tolerance                 0.9
*  Crash option                    automatic
   Crash tolerance                 0.1
*  Partial price                   automatic
   Pivot tolerance                 3.25e-11
*  Check frequency                 automatic
   Expand frequency                10000

* LU factors
*  Factorization frequency         automatic
*  LU factor tolerance             automatic
*  LU update tolerance             automatic
   LU singularity tolerance        3.25e-11
   LU density tolerance            0.6
   LU partial pivoting

* Quadratic programs
*  Superbasics limit               no limit
*  Reduced Hessian dimension       2000
*  New superbasics limit           no limit
*  QPSolver                        automatic
   CG tolerance                    0.01
   CG iterations                   100
   CG preconditioning              0
   Subspace tolerance              0.1
   LU swap tolerance               0.000122
*  Elastic weight                  automatic
   Elastic mode                    1
   Elastic objective               2

* Nonlinear programs
   Major feasibility tolerance     1e-06
*  Major optimality tolerance      max(2e-06, sqrt(10 Function precision))
   Function precision              3e-13
   Major iterations limit          50000
*  Minor iterations limit          automatic
   Violation limit                 10.0
   Major step limit                2.0
   Linesearch tolerance            0.9
   Derivative linesearch
   Penalty parameter               0.0
   Elastic weightmax               10000000000.0
   Proximal point method           2
*  Proximal iterations limit       no limit
   Retry undefined No
*  Hessian                         the best there is
   Hessian updates                 10
   Hessian frequency               99999999
   Hessian flush                   99999999
   Derivative level                3
*  Difference interval             sqrt(Function precision)
*  Central difference interval     Function precision^(1/3)
   Verify level                    0
   Start objective check           1
*  Stop objective check            last
   Start constraint check          1
*  Stop constraint check           last

* MPS input
*  Objective                       the first
*  Objective row                   not set
*  RHS                             the first
*  Ranges                          the first
*  Bounds                          the first
   Aij tolerance                   1e-10
   Lower bound                     0.0
   Upper bound                     1e+20
   Nonlinear constraints           0
   Nonlinear variables             0
*  Nonlinear objective variables   Nonlinear variables
*  Nonlinear Jacobian variables    Nonlinear variables
   List limit                      0
   Jacobian Dense

* Files
   Print file                      0
   Summary file                    6
   Solution file                   0
   Report file                     0
   Old basis file                  0
   Insert file                     0
   Load file                       0
   New basis file                  0
   Backup basis file               0
   Punch file                      0
   Dump file                       0
*  Save frequency                  spaced by the work done

* Printing
   Major print level               1
   Minor print level               1
   Print frequency                 100
   Summary frequency               100
   Solution Yes
   Suppress parameters No
   List
   System information No
   Scale print No
   Sensitivity No
   Exit style SNOPT6
   Timing level                    3
   Error message limit             5

* Workspace
*  Total character workspace       no cap
*  Total integer workspace         no cap
*  Total real workspace            no cap

* Compiled functions
*  Argument list                   SNOPT
*  Objective routine               funobj
*  Constraint routine              funcon
   User character workspace        500
   User integer workspace          100000
   User real workspace             100000
*  Problem number                  0
*  Workspace (user)                0

End defaults
