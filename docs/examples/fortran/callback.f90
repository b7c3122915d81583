module exponential_potential
  use, intrinsic :: iso_fortran_env, only: real64
  use mmc, only: mmc_potential
  implicit none
  private

  type, extends(mmc_potential), public :: exponential
    real(real64) :: slope
  contains
    procedure :: evaluate
  end type exponential

contains

  logical function evaluate(self, phi, value, gradient, hessian) result(ok)
    class(exponential), intent(in) :: self
    real(real64), intent(in) :: phi(:)
    real(real64), intent(out) :: value, gradient(:)
    real(real64), intent(out), optional :: hessian(:, :)

    value = 1.0e-9_real64*exp(-self%slope*phi(1))
    gradient(1) = -self%slope*value
    if (present(hessian)) hessian(1, 1) = self%slope**2*value
    ok = .true.
  end function evaluate
end module exponential_potential

program callback
  use, intrinsic :: iso_fortran_env, only: real64
  use exponential_potential, only: exponential
  use mmc, only: mmc_model, mmc_model_free, mmc_model_from_callback, mmc_observable, &
                 mmc_solution, mmc_solution_free, mmc_solve
  implicit none
  type(exponential), target :: potential
  type(mmc_model) :: model
  type(mmc_solution) :: solution
  real(real64) :: n_s, r

  potential%slope = 0.2_real64
  call mmc_model_from_callback("{fields: 1, initial: {phi: [0]}, end: {when: phi > 16}}", &
                               potential, model)
  call mmc_solve(model, solution)
  call mmc_observable(solution, "n_s", n_s)
  call mmc_observable(solution, "r", r)
  print "(a, f9.6)", "n_s =", n_s, "r =", r
  call mmc_solution_free(solution)
  call mmc_model_free(model)
end program callback
