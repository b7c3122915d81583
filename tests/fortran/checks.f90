! What the Fortran test programs share.
module checks
  use, intrinsic :: iso_fortran_env, only: error_unit, dp => real64
  use mmc, only: mmc_last_error
  implicit none
  private
  public :: check, dp, exact_n_s, near, power_law

  ! Solved exactly: dphi/dN = slope, epsilon = slope^2 / 2, and N_total = 16 / slope.
  character(len=*), parameter :: power_law = &
    "{fields: [x], potential: V0 * exp(-slope * x), parameters: {V0: 1e-9, slope: 0.2}, "// &
    "initial: {phi: [0]}, end: {when: x > 16}, output: {k: [0.01, 0.1]}, "// &
    "pivot: {k: 0.05, N: 55}, normalize: {A_s: 2.1e-9}, priors: {slope: {uniform: [0.1, 0.2]}}}"

contains

  recursive subroutine check(holds, claim)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: claim

    if (holds) return
    write (error_unit, "(4a)") "untrue: ", claim, "; latest error: ", mmc_last_error()
    error stop 1
  end subroutine check

  ! Results are promised to 1e-4.
  elemental logical function near(found, exact)
    real(dp), intent(in) :: found, exact

    near = abs(found - exact) <= 1.0e-4_dp*abs(exact)
  end function near

  elemental real(dp) function exact_n_s(slope)
    real(dp), intent(in) :: slope

    exact_n_s = 1 - slope**2/(1 - slope**2/2)
  end function exact_n_s
end module checks
