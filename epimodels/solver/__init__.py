"""The solver for single runs: adaptive discontinuous Galerkin time stepping. docs/methods.md has the equations.

By the method of characteristics, an age class at age a is its inflow a days ago, times the share who have survived
since. A model then becomes a system of Volterra integro-differential equations in time alone. See Inaba (2017),
Age-Structured Population Dynamics in Demography and Epidemiology.

Read from the top down:

    simulation                                  the way in
    run, check, follower                        a whole run, repeated with shorter steps until its error is small
    resuming                                    sharing the steps before a timed change with an earlier run
    integrator, epochs, kinks                   where the steps end
    control, work                               a step's error, and its cost
    stepper, trends, equations, flows           solving one step
    history, segments, quadrature, age_mesh     the integrals over the past inflows
    basis, curves                               the polynomials
    outputs, result                             reading a finished run

`grouped` gives each curve an axis for a scenario's groups. `many` solves whole batches by another method.
"""
